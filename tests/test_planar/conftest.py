import pytest
from support import FractionField

from predicates.engines import Engine


def _send_to_bulk(monkeypatch):
    monkeypatch.setattr(Engine, "few", 0)
    monkeypatch.setattr("predicates.engines.candidates._THIN_FROM", 12)


@pytest.fixture
def in_bulk(monkeypatch):
    """Even a few ties go to the passes over arrays."""
    _send_to_bulk(monkeypatch)


@pytest.fixture(params=["filtered", "in bulk", "exact", "fractions"])
def mode(request, monkeypatch):
    """Every way to an exact answer."""
    if request.param == "in bulk":
        _send_to_bulk(monkeypatch)
    return {"in bulk": "filtered", "fractions": FractionField()}.get(request.param, request.param)
