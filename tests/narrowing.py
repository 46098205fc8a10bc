"""A guard against exact integers that NumPy turns into machine numbers.

Unless it is given ``dtype=object``, NumPy makes an ``int`` or an ``mpz`` of up to 64 bits an int64
or a float64. Products then wrap round or are rounded, with no warning. An ``mpz`` is narrowed even
as a scalar operand, as in ``indices * mpz(3)``. Rationals are safe, since NumPy does not know them.
"""

import gc
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from gmpy2 import mpz

import exactgeo

_PRODUCT = tuple(str(Path(exactgeo.__file__).parents[1] / p) for p in ("exactgeo", "predicates"))
# No index or count in a test is this large.
_LARGE = 2**31


def _has_large(value):
    if isinstance(value, list | tuple):
        return any(map(_has_large, value))
    return type(value) is int and abs(value) >= _LARGE


@contextmanager
def narrowings(folders=_PRODUCT):
    """The set of lines, in these folders, at which an exact integer has been narrowed so far."""
    places = set()

    def note():
        frame = sys._getframe(2)
        while frame.f_globals["__name__"].partition(".")[0] in ("numpy", __name__):
            frame = frame.f_back
        if frame.f_code.co_filename.startswith(folders):
            places.add(f"{frame.f_code.co_filename}:{frame.f_lineno}")

    def guarded(build):
        def call(values, dtype=None, *rest, **options):
            if dtype is None and _has_large(values):
                note()
            return build(values, dtype, *rest, **options)

        return call

    def as_array(number, dtype=None, copy=None):
        if dtype is None or np.dtype(dtype) != object:
            note()
        return plain(number, dtype=dtype, copy=copy)

    # NumPy asks an mpz to narrow itself. The type is immutable, so its dictionary is edited.
    [methods] = gc.get_referents(mpz.__dict__)
    plain = methods["__array__"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(methods, "__array__", as_array)
        sys._clear_type_cache()
        for name in ("array", "asarray"):
            patch.setattr(np, name, guarded(getattr(np, name)))
        try:
            yield places
        finally:
            patch.undo()
            sys._clear_type_cache()
