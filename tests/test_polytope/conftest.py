import pytest

from exactgeo.polytope.conversion import cones, halfspaces


@pytest.fixture(scope="session")
def by_double_description():
    """Runs a call with the double description method alone, in exact mode."""

    def run(call, *arguments):
        with pytest.MonkeyPatch.context() as monkeypatch:
            for module in (cones, halfspaces):
                monkeypatch.setattr(module, "boundary_or_cone", lambda *_: None)
            return call(*arguments, mode="exact")

    return run
