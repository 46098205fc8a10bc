"""Results stay exact in SymPy, with and without python-flint."""

from importlib.util import find_spec

import pytest
from support import python

_HIDE_FLINT = "import sys; sys.modules['flint'] = None\n"
# SymPy's own converters for gmpy2 are missing with these ground types, as they are with FLINT's.
_OTHER_TYPES = "import os; os.environ['SYMPY_GROUND_TYPES'] = '{}'\n".format
_VOLUME = "value = eg.volume([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]).value\n"
_SHOW = """
x = sympy.Symbol("x")
print(sympy.sympify(value), value * x, sympy.Matrix([value])[0], sympy.S(value.denominator) / 4)
"""


@pytest.mark.parametrize(
    "start",
    [
        f"{_HIDE_FLINT}import exactgeo as eg\n{_VOLUME}import sympy",
        f"{_HIDE_FLINT}import sympy, exactgeo as eg\n{_VOLUME}",
        f"{_OTHER_TYPES('python')}import sympy, exactgeo as eg\n{_VOLUME}",
        pytest.param(
            f"{_OTHER_TYPES('flint')}import exactgeo as eg, sympy\n{_VOLUME}",
            marks=pytest.mark.skipif(not find_spec("flint"), reason="needs python-flint"),
        ),
    ],
    ids=["sympy last", "sympy first", "python's types", "flint's types"],
)
def test_a_result_is_a_rational(start):
    assert python(start + _SHOW) == "1/6 x/6 1/6 3/2"


def test_algebraic_needs_no_flint():
    code = """
import exactgeo as eg
segment = eg.Polytope(A=[[1], [-1]], b=[2, -1])
print(eg.minimize_ratio_sum([(1, 0), (0, 2)], [(0, 1), (1, 0)], segment).algebraic())
"""
    assert python(_HIDE_FLINT + code) == "2*sqrt(2)"
