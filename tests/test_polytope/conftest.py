import pytest


@pytest.fixture
def walking(monkeypatch, compiled):
    """Send even the smallest cone to the walk."""
    for name in ("_BUDGET", "_BUDGET_BEFORE_LOADING"):
        monkeypatch.setattr(f"exactgeo.polytope.cones.{name}", (0, 0))
