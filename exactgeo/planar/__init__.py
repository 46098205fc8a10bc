"""Solvers for points in the plane. Each works on many sets at once; one set is a batch of one."""
