"""CVXPY, with Clarabel."""

import math

import cvxpy
import numpy as np


def radius(points):
    center, radius = cvxpy.Variable((1, points.shape[1])), cvxpy.Variable()
    inside = cvxpy.norm(points - np.ones((len(points), 1)) @ center, axis=1) <= radius
    return cvxpy.Problem(cvxpy.Minimize(radius), [inside]).solve()


def volume(points):
    size = points.shape[1]
    root, shift = cvxpy.Variable((size, size), PSD=True), cvxpy.Variable((1, size))
    inside = cvxpy.norm(points @ root + np.ones((len(points), 1)) @ shift, axis=1) <= 1
    problem = cvxpy.Problem(cvxpy.Maximize(cvxpy.log_det(root)), [inside])
    problem.solve(solver=cvxpy.CLARABEL)
    return math.pi ** (size / 2) / math.gamma(size / 2 + 1) * math.exp(-problem.value)


def distance_squared(points, x):
    weights = cvxpy.Variable(len(points), nonneg=True)
    distance = cvxpy.sum_squares(points.T @ weights - x)
    problem = cvxpy.Problem(cvxpy.Minimize(distance), [cvxpy.sum(weights) == 1])
    return problem.solve(solver=cvxpy.CLARABEL)
