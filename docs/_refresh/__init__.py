"""The parts of docs/refresh.py."""
