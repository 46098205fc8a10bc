import pytest

from exactgeo.polytope.conversion import cones, halfspaces


def _only(monkeypatch, budget):
    monkeypatch.setattr(cones, "_suits_quickhull", lambda *_: False)
    monkeypatch.setattr(halfspaces, "has_few_rows", lambda *_: True)
    for name in ("_BUDGET", "_BUDGET_WITHOUT_WALK"):
        monkeypatch.setattr(cones, name, budget)


@pytest.fixture
def walking(monkeypatch):
    """Send even the smallest cone to the walk."""
    _only(monkeypatch, (0, 0))


@pytest.fixture(scope="session")
def by_double_description():
    """Runs a call with the double description method alone, in exact mode."""

    def run(call, *arguments):
        with pytest.MonkeyPatch.context() as monkeypatch:
            _only(monkeypatch, (10**18, 10**18))
            monkeypatch.delattr(cones, "find_boundary")
            return call(*arguments, mode="exact")

    return run
