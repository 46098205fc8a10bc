from test_planar.conftest import in_bulk, mode

__all__ = ["in_bulk", "mode"]
