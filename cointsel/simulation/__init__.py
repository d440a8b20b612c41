"""Simulate cointegrated processes, and find out which rule to trust."""

from cointsel.simulation._monte_carlo import monte_carlo
from cointsel.simulation._process import VECMProcess
from cointsel.simulation._results import MonteCarloResults

__all__ = ["MonteCarloResults", "VECMProcess", "monte_carlo"]
