"""Lags, rank, conditioning and relations of cointegrated VARs."""

from cointsel import datasets, simulation
from cointsel._distributions.lookup import critical_value, rank_pvalue
from cointsel._input.order import Order
from cointsel._io.read import read_data
from cointsel._io.saved.files import load, restore
from cointsel._messages import CointselWarning
from cointsel._models.averaged import AveragedVECM
from cointsel._models.exogeneity import WeakExogeneityTest
from cointsel._models.irreducible import IrreducibleVectors
from cointsel._models.reduced_rank import ReducedRankVECM
from cointsel._models.selector import PICSelector
from cointsel._models.vecm import VECM, PartialVECM
from cointsel._results.averaged import AveragedVECMResults
from cointsel._results.break_search import BreakSearchResults
from cointsel._results.decomposition import VarianceDecomposition
from cointsel._results.diagnostics import DiagnosticsResults
from cointsel._results.evaluation import ForecastEvaluation
from cointsel._results.fit.reduced_rank import ReducedRankVECMResults
from cointsel._results.fit.vecm import PartialVECMResults
from cointsel._results.forecast import ForecastResults
from cointsel._results.historical import HistoricalDecomposition
from cointsel._results.intervals import IntervalResults
from cointsel._results.irreducible import IrreducibleResults
from cointsel._results.rank import RankTestResults
from cointsel._results.report import Report
from cointsel._results.responses import ImpulseResponses
from cointsel._results.restrictions import RestrictionTestResults
from cointsel._results.rolling import RollingResults
from cointsel._results.selection import SelectionResults
from cointsel._results.short_run import ShortRunRankTestResults
from cointsel._results.single_equation import BoundsTestResults, SingleEquationResults
from cointsel._results.stability import StabilityResults
from cointsel._results.structural import OveridentificationResults, StructuralResults
from cointsel._results.structural_responses import StructuralResponses
from cointsel._results.vector_tests import SpaceTestResults
from cointsel._version import __version__
from cointsel._workflows.analysis import analyze
from cointsel._workflows.comparison import compare
from cointsel._workflows.evaluation import evaluate_forecasts
from cointsel._workflows.screening import screen
from cointsel._workflows.screening.results import ScreenResults

__all__ = [
    "VECM",
    "AveragedVECM",
    "AveragedVECMResults",
    "BoundsTestResults",
    "BreakSearchResults",
    "CointselWarning",
    "DiagnosticsResults",
    "ForecastEvaluation",
    "ForecastResults",
    "HistoricalDecomposition",
    "ImpulseResponses",
    "IntervalResults",
    "IrreducibleResults",
    "IrreducibleVectors",
    "Order",
    "OveridentificationResults",
    "PICSelector",
    "PartialVECM",
    "PartialVECMResults",
    "RankTestResults",
    "ReducedRankVECM",
    "ReducedRankVECMResults",
    "Report",
    "RestrictionTestResults",
    "RollingResults",
    "ScreenResults",
    "SelectionResults",
    "ShortRunRankTestResults",
    "SingleEquationResults",
    "SpaceTestResults",
    "StabilityResults",
    "StructuralResponses",
    "StructuralResults",
    "VarianceDecomposition",
    "WeakExogeneityTest",
    "__version__",
    "analyze",
    "compare",
    "critical_value",
    "datasets",
    "evaluate_forecasts",
    "load",
    "rank_pvalue",
    "read_data",
    "restore",
    "screen",
    "simulation",
]
