"""Linear programs, min-max problems and half-planes.

Inside this package a system is one table of rows (a, b), each meaning a·x ≤ b, and the objective is
always minimised. Every method returns the same optimum where there are several: the one with the
least |x₀|, then the least |x₁|, and so on. So answers do not depend on the mode or on row order.
"""
