"""SCIP."""

from pyscipopt import Model, quicksum


def ratio_sum(tops, bottoms, A, b):
    model = Model()
    model.hideOutput()
    model.setParams({"limits/gap": 1e-6, "limits/time": 120})
    x, y = model.addVar(lb=-2, ub=2), model.addVar(lb=-2, ub=2)
    for (p, q), limit in zip(A, b, strict=True):
        model.addCons(p * x + q * y <= limit)
    ratios = [model.addVar(lb=None) for _ in tops]
    for r, n, d in zip(ratios, tops, bottoms, strict=True):
        bottom = model.addVar(lb=0.1)
        model.addCons(bottom == d[0] * x + d[1] * y + d[2])
        model.addCons(r * bottom == n[0] * x + n[1] * y + n[2])
    model.setObjective(quicksum(ratios), "maximize")
    model.optimize()
    return model.getObjVal()
