import json
import math
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings
from support import FractionField

import exactgeo_check
from exactgeo.certificates.checkers import checking
from exactgeo.cli import main
from predicates.errors import InputError

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


# EXACTGEO_REFERENCE=all compares the checkers in every test, and on documents of any length.
_EVERYWHERE = os.environ.get("EXACTGEO_REFERENCE") == "all"
_LONGEST_COMPARED = math.inf if _EVERYWHERE else 50_000
_compared = set()


@pytest.hookimpl(wrapper=True)
def pytest_pyfunc_call(pyfuncitem):
    """What a property test gives to the built-in checker then goes to the reference checker."""
    if not (_EVERYWHERE or is_hypothesis_test(pyfuncitem.obj)):
        return (yield)
    built_in, reports = checking._verify, {}

    def recording(arithmetic, certificate, problem):
        report = built_in(arithmetic, certificate, problem)
        try:
            text = json.dumps(certificate.to_dict())
        except (
            InputError,
            RecursionError,
            TypeError,
            ValueError,
        ):  # No file could hold this forgery.
            assert not report
        else:
            if len(text) <= _LONGEST_COMPARED and problem is None:
                reports[text] = report
        return report

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checking, "_verify", recording)
        outcome = yield
    for text, report in reports.items():
        if (key := hash((text, report.ok))) not in _compared:
            verdict = exactgeo_check.check(json.loads(text))
            assert bool(verdict) == report.ok, f"the checkers disagree: {report}, {verdict}\n{text}"
            _compared.add(key)
    return outcome


@pytest.fixture(params=["filtered", "exact", "fractions"])
def mode(request):
    """Every way to an exact answer."""
    return FractionField() if request.param == "fractions" else request.param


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
