import matplotlib
import matplotlib.pyplot as plt
import pytest
from hypothesis import settings

import cointsel

matplotlib.use("agg")
settings.register_profile(
    "quick", max_examples=25, derandomize=True, deadline=None, database=None
)
settings.load_profile("quick")


@pytest.fixture
def danish():
    return cointsel.datasets.load_danish()


@pytest.fixture
def us():
    return cointsel.datasets.load_us_macro()


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")
