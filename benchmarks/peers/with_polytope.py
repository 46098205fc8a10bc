"""The package ``polytope``."""

import polytope


def invariant_set(M):
    X = polytope.box2poly([[-1, 1]] * len(M))
    while not (before := polytope.Polytope(X.A @ M, X.b)) >= X:
        X = X.intersect(before)
    return X
