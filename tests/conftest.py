import math
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from support import FractionField

from exactgeo.cli import main
from predicates.kernels import jit

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def _set_thresholds(monkeypatch, rows):
    for name in ("LOAD_THRESHOLD", "NEXT_THRESHOLD", "USE_THRESHOLD"):
        monkeypatch.setattr(jit, name, rows)


@pytest.fixture
def compiled(monkeypatch):
    """Send even the smallest input to the kernels."""
    _set_thresholds(monkeypatch, 1)


@pytest.fixture
def interpreted(monkeypatch):
    _set_thresholds(monkeypatch, math.inf)


@pytest.fixture(params=["compiled", "interpreted"])
def either_path(request):
    request.getfixturevalue(request.param)


@pytest.fixture(params=["compiled", "interpreted", "exact", "fractions"])
def mode(request):
    """Every way to an exact answer."""
    if request.param in ("compiled", "interpreted"):
        request.getfixturevalue(request.param)
        return "filtered"
    return FractionField() if request.param == "fractions" else "exact"


@pytest.fixture
def shared():
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the outside test data is not beside the checkout")
    return folder


@pytest.fixture
def cli(capsys):
    """Run the command line in this process, for its status, output and error output."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
