"""The command line."""

from cointsel._cli.command import main

__all__ = ["main"]
