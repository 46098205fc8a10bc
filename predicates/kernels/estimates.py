"""The stages of the predicates that compiled loops ask for, each derived from its formula."""

from predicates.formulas import cross, dot, lifted_orientation, orientation
from predicates.kernels import Pair, Triple  # noqa: F401
from predicates.kernels.deriving import derive
from predicates.kernels.wide import exact_sum, wide_difference, wide_product, wide_sum  # noqa: F401

cross_estimate, cross_wide = derive("cross", cross, 2, 4, globals())
dot_estimate, dot_wide = derive("dot", dot, 2, 4, globals())
incircle_estimate, incircle_wide = derive("incircle", lifted_orientation, 2, 4, globals())
orient3d_estimate, orient3d_wide = derive("orient3d", orientation, 3, 4, globals())
insphere_estimate, insphere_wide = derive("insphere", lifted_orientation, 3, 5, globals())
