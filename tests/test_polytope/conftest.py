import pytest

from exactgeo.polytope.conversion import cones, halfspaces


@pytest.fixture
def walking(monkeypatch):
    """Send even the smallest cone to the walk."""

    def walk(arithmetic, table, affine, limit, start):
        is_pointed = start is not None and len(start) > 2
        return cones._by_walking(arithmetic, table, affine, limit) if is_pointed else None

    monkeypatch.setattr(cones, "boundary_or_cone", walk)


@pytest.fixture(scope="session")
def by_double_description():
    """Runs a call with the double description method alone, in exact mode."""

    def run(call, *arguments):
        with pytest.MonkeyPatch.context() as monkeypatch:
            for module in (cones, halfspaces):
                monkeypatch.setattr(module, "boundary_or_cone", lambda *_: None)
            return call(*arguments, mode="exact")

    return run
