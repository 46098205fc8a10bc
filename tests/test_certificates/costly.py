"""Small certificates of each family whose check would take minutes or gigabytes."""

import json
import random

from support import ROOT

NO_ROWS = {"A": [], "b": [], "A_eq": [], "b_eq": []}
NO_SUM = {"rows": [], "multipliers": [], "rows_eq": [], "multipliers_eq": []}
OPTIMAL = {"status": "optimal"}
WIDE = 2000


def document(kind, problem, claim, proof):
    return {"format": 1, "kind": kind, "problem": problem, "claim": claim, "proof": proof}


def sample(name):
    return json.loads((ROOT / "tests" / "samples" / f"format-1-{name}.json").read_text())


def huge(rows, columns):
    rng = random.Random(0)
    return [
        [f"{rng.randint(1, 9)}e{rng.choice('+-')}{rng.randint(5000, 9999)}" for _ in range(columns)]
        for _ in range(rows)
    ]


def cone(**parts):
    plain = {"equalities": [], "flat": [], "triangulated": "rows"}
    return plain | {"simplices": [[0]], "owners": [0]} | parts


def ball(points, support, weights, **containment):
    size = len(points[0])
    claim = OPTIMAL | {"center": ["0"] * size, "radius_squared": "0"}
    plain = {"A_eq": [], "b_eq": [], "origin": [], "factor": [], "scales": []}
    proof = {"support": support, "weights": weights, "containment": plain | containment}
    return document("ball", {"points": points}, claim, proof)


def repeated_row():
    problem = NO_ROWS | {"c": ["1"] * WIDE, "A": [["1"] * WIDE], "b": ["1"], "maximize": False}
    proof = NO_SUM | {"rows": [0] * 13_000, "multipliers": ["1"] * 13_000}
    return document("lp", problem, {"status": "infeasible"}, proof)


def repeated_support():
    return ball([["0"] * WIDE], [0] * 13_000, ["1"] * 13_000)


def repeated_equalities():
    problem = NO_ROWS | {"dimension": WIDE, "A_eq": [["1"] * WIDE], "b_eq": ["0"]}
    claim = OPTIMAL | {"points": [["0"] * WIDE], "rays": [], "lines": []}
    return document("vertices", problem, claim, cone(equalities=[0] * 40_000))


def many_empty_simplices():
    costly = repeated_equalities()
    costly["proof"] = cone(equalities=[0] * WIDE, simplices=[[]] * 15_000, owners=[0] * 15_000)
    return costly


def many_sums_of_long_rows():
    problem = NO_ROWS | {"dimension": WIDE, "A": [["1"] * WIDE], "b": ["0"]}
    claim = OPTIMAL | {"points": [["0"] * WIDE], "rays": [], "lines": []}
    flat = [NO_SUM | {"row": 0, "rows": [0], "multipliers": ["1e9999"]}] * (WIDE - 1)
    return document("vertices", problem, claim, cone(flat=flat))


def repeated_generators():
    problem = {"points": [["0"]] * 8000, "rays": [], "lines": []}
    claim = NO_ROWS | OPTIMAL | {"A": [["0"]] * 5000, "b": ["0"] * 5000}
    return document("facets", problem, claim, cone())


def all_pairs():
    costly = repeated_generators()
    costly["claim"]["A"] = [[str(k)] for k in range(5000)]
    return costly


def huge_equations():
    return ball([["0"] * 20], [0], ["1"], A_eq=huge(20, 20), b_eq=["0"] * 20)


def huge_determinant():
    problem = NO_ROWS | {"dimension": 40, "A_eq": huge(40, 40), "b_eq": ["0"] * 40}
    claim = OPTIMAL | {"points": [["0"] * 40], "rays": [], "lines": []}
    return document("vertices", problem, claim, cone(equalities=[*range(40)], simplices=[[]]))


def long_multiplier():
    costly = repeated_row()
    costly["proof"] = NO_SUM | {"rows": [0], "multipliers": [f"{'7' * 400_000}/{'3' * 399_999}1"]}
    costly["problem"]["A"] = huge(1, WIDE)
    return costly


def long_center():
    costly = sample("ball")
    size, long = len(costly["claim"]["center"]), f"1/{'7' * 300_000}"
    costly["problem"] = {"points": [[str(k)] * size for k in range(10_000)]}
    weights = [long, f"{'7' * 299_999}6/{'7' * 300_000}", *["0"] * 9998]
    costly["claim"]["center"] = [long] * size
    costly["proof"] |= {"support": [1, 0, *range(2, 10_000)], "weights": weights}
    costly["proof"]["containment"] = {
        "A_eq": [],
        "b_eq": [],
        "origin": ["0"] * size,
        "factor": [["0"] * size] * size,
        "scales": ["1"] * size,
    }
    return costly


def huge_quadratic():
    costly, size = sample("convex_rectangle"), 30
    entries = huge(size, size)
    Q = [[entries[min(i, j)][max(i, j)] for j in range(size)] for i in range(size)]
    for k in range(size):
        Q[k][k] = "99e10000"
    term = {"dimension": size, "matrix": [["0"] * size] * len(costly["problem"]["shift"])}
    term |= NO_ROWS | {"quadratics": [{"Q": Q, "q": ["0"] * size, "r": "0"}]}
    side = NO_SUM | {"weights": ["0"], "points": [["0"] * size]}
    count = len(costly["proof"]["terms"][0]["points"])
    costly["problem"]["terms"] = [term]
    costly["proof"]["terms"] = [{"points": [["0"] * size] * count, "sides": [side] * 4}]
    return costly


def ratio_sum(size, tops, bottoms, **boxes):
    """On the cube, at its centre."""
    axes = [[str(way * (j == k)) for j in range(size)] for way in (-1, 1) for k in range(size)]
    problem = NO_ROWS | {"dimension": size, "A": axes, "b": ["1"] * (2 * size), "eps": "1"}
    problem |= {"numerators": tops, "denominators": bottoms, "maximize": True}
    claim = {"status": "limit", "x": ["0"] * size, "lower": "0", "upper": "0"}
    lists = [
        "axes",
        "parents",
        "empty",
        "flat_leaves",
        "flat_ratios",
        "curved",
        "squares",
        "tilts",
        "tilted_rows",
    ]
    leaves = [[]] * (len(boxes.get("axes", ())) + 1)
    proof = {
        "flats": [],
        "sides": [{"rows": [k], "multipliers": ["1"]} for k in range(2 * size)],
        "floors": [{"rows": [], "multipliers": []}] * len(bottoms),
        "low": ["-1"] * size,
        "high": ["1"] * size,
        "boxes": {key: [] for key in lists} | {"rows": leaves, "multipliers": leaves} | boxes,
    }
    return document("ratio_sum", problem, claim, proof)


def deep_tree():
    bottoms = [["1", str(k)] for k in range(2, 1000)]
    parents = [max(0, 2 * k - 1) for k in range(3900)]
    return ratio_sum(1, [["1", "0"]] * len(bottoms), bottoms, axes=[0] * 3900, parents=parents)


def many_leaves_in_many_dimensions():
    top, bottom = ["1"] * 70 + ["0"], ["0"] * 70 + ["1"]
    return ratio_sum(70, [top], [bottom], axes=[0] * 8000, parents=[*range(8000)])


def box_of_too_many_dimensions():
    costly = ratio_sum(1, [["1", "0"]], [["0", "1"]])
    costly["proof"] |= {"low": ["0"] * 20_000, "high": ["1"] * 20_000}
    return costly


def cover(kind, corners):
    """A saw with a deep pocket, in which each tooth sees all the others."""
    saw = [[k, k * k + 3 * corners * (k % 2)] for k in range(-corners // 2, corners // 2 + 1)]
    top = str(100 * corners**2)
    low, high = str(-corners), str(corners)
    box = [[low, "-9"], [high, "-9"], [high, top], [low, top]]
    polygon = [*box[:3], *([str(x), str(y)] for x, y in saw[::-1]), box[3]]
    costly, area = sample(kind), str(2 * corners * (int(top) + 9))
    costly["problem"]["polygon"] = polygon
    costly["claim"] |= {"status": "limit", "polygon": box, "lower": area, "upper": area}
    if kind == "star_cover":
        costly["claim"]["center"] = ["0", "0"]
        costly["proof"] = {"frame": box[:3], "lines": [], "parents": []}
    return costly


def star_cover_of_many_teeth():
    return cover("star_cover", 4000)


def monotone_cover_of_many_teeth():
    return cover("monotone_cover", 4000)


def many_regions():
    costly = sample("penetration")
    far = [
        [[1000 + 3 * k + x, 2000 + k * k + y] for x, y in ((0, 0), (1, 0), (0, 1))]
        for k in range(1500)
    ]
    problem = costly["problem"]
    problem["polygons"] += [{"points": [list(map(str, p)) for p in ring]} for ring in far]
    problem["regions"] += [1] * len(far)
    return costly


LONG = f"1/{'7' * 400_000}"
MANY = 12_000


def sparse_lp(size, height, claim, proof):
    """Its matrix is all ones, and nothing has a limit."""
    rows, columns = [*range(height)] * size, [j for j in range(size) for _ in range(height)]
    problem = {"c": ["1"] * size, "constant": "0", "maximize": False}
    problem |= {"lower": [None] * size, "upper": [None] * size}
    problem |= {"row_lower": [None] * height, "row_upper": ["1"] * height}
    problem["A"] = {"rows": rows, "columns": columns, "values": ["1"] * len(rows)}
    return document("sparse_lp", problem, claim, proof)


def long_value_in_many_rows():
    claim = {"status": "unbounded", "x": [f"-{LONG[2:]}"], "ray": ["-1"]}
    return sparse_lp(1, MANY, claim, {})


def long_multiplier_in_many_columns():
    claim = OPTIMAL | {"x": ["0"] * MANY, "value": "0"}
    return sparse_lp(MANY, 1, claim, {"rows": [0], "multipliers": [LONG]})


def long_direction():
    points = [[str(k), str(k * k)] for k in range(MANY)]
    claim = OPTIMAL | {"width_squared": "1", "direction": [LONG, "1"]}
    proof = {"polygon": [*range(MANY)], "supports": [0] * MANY}
    return document("width", {"points": points}, claim, proof)


def long_radius():
    problem = NO_ROWS | {"dimension": 1, "A": [["1"]] * MANY, "b": ["1"] * MANY, "eps": "1"}
    claim = OPTIMAL | {"center": [LONG], "lower": LONG + "1", "upper": "1"}
    proof = {"rows": [0], "multipliers": ["1"], "lengths": ["1"]}
    return document("chebyshev_center", problem, claim, proof)


def generators(points):
    return {"dimension": len(points[0]), "points": points, "rays": [], "lines": []}


def each_point_against_each_row():
    rows = NO_ROWS | {"dimension": 1, "A": [["1"]] * MANY, "b": ["1/3"] * MANY}
    problem = {"first": generators([["1/3"]] * MANY + [["1"]]), "second": rows}
    return document("subset", problem, OPTIMAL | {"holds": True}, {"forward": {}})


def long_witness():
    rows = NO_ROWS | {"dimension": 2, "A": [["1", "-1"]] * MANY, "b": ["0"] * MANY}
    claim = OPTIMAL | {"holds": False, "witness": [LONG] * 2}
    return document(
        "equality",
        {"first": rows, "second": rows},
        claim | {"in_first": True},
        {"inside": {}, "outside": {}},
    )


def long_weight_of_a_wide_point():
    problem = {"set": generators([["1"] * WIDE]), "point": ["0"] * WIDE}
    claim = OPTIMAL | {"x": ["1"] * WIDE, "distance_squared": "0"}
    proof = NO_SUM | {"rows": [0], "multipliers": [f"{'7' * 400_000}/{'3' * 399_999}1"]}
    return document("nearest_point", problem, claim, proof)


def simplification_of_many_points():
    subset = each_point_against_each_row()["problem"]
    problem = {"set": subset["first"], "tol": "0", "side": "outer"}
    conflict = {"claim": {"status": "infeasible"}, "proof": NO_SUM}
    near = {"vertices": conflict, "anchors": [], "points": [], "directions": []}
    claim = OPTIMAL | {"set": subset["second"]}
    return document("simplification", problem, claim, {"inside": {}, "near": near})


def huge_simplex():
    simplices = [[j for j in range(31) if j != k] for k in range(31)]
    claim = OPTIMAL | {"indices": [*range(31)], "simplices": simplices, "facets": [*range(31)]}
    return document("triangulated_hull", {"points": huge(31, 30)}, claim, {"inner": [*range(31)]})


def one_facet_many_times():
    points = [["0", "1"], *([f"{k}/3", "0"] for k in range(MANY))]
    proof = {"simplices": [[1, 2]] * MANY, "facets": [*range(MANY)], "inner": [0] * MANY}
    claim = OPTIMAL | {"value": "1", "centroid": ["0", "0"]}
    return document("volume", {"points": points}, claim, proof)


def many_huge_simplices():
    claim = OPTIMAL | {"dimension": 8, "crossings": []}
    claim |= {"simplices": [[*range(9)]] * 3000, "neighbors": [[-1] * 9] * 3000}
    proof = {"originals": [*range(9)], "chains": [], "chain_starts": [0]}
    return document("delaunay", {"points": huge(9, 8), "segments": []}, claim, proof)


def long_corner_of_many_triangles():
    costly = sample("triangulated_shape")
    costly["problem"]["points"] = [[LONG, "1"]] * len(costly["problem"]["points"])
    whole = costly["proof"]["whole"]["claim"]
    whole |= {"simplices": [[0, 1, 2]] * MANY, "neighbors": [[-1] * 3] * MANY}
    costly["proof"]["windings"] = [0] * MANY
    return costly


def long_site_with_many_neighbors():
    sites = [[LONG, "1"], *([str(k), str(k * k)] for k in range(1, MANY))]
    claim = OPTIMAL | {"corners": [], "cell_starts": [0] * (MANY + 1), "areas": ["0"] * MANY}
    proof = {"neighbors": [*range(MANY)], "neighbor_starts": [0, *[MANY] * MANY]}
    return document("voronoi", {"points": sites, "box": ["0", "0", "9", "9"]}, claim, proof)


def collection_of_costly_members():
    members = [huge_determinant()] * 3
    return document("collection", {"names": list("abc")}, {"count": 3}, {"certificates": members})


# These are refused at once, since their cost came only from saying one thing many times.
REPETITIVE = [
    repeated_generators,
    repeated_row,
    repeated_support,
    repeated_equalities,
    box_of_too_many_dimensions,
]
# One long number meets many short ones, and the products must not all be kept.
SPREADING = [long_value_in_many_rows, long_multiplier_in_many_columns, long_direction, long_witness]
LABORIOUS = [
    many_empty_simplices,
    many_sums_of_long_rows,
    all_pairs,
    huge_equations,
    huge_determinant,
    long_multiplier,
    long_center,
    huge_quadratic,
    deep_tree,
    many_leaves_in_many_dimensions,
    star_cover_of_many_teeth,
    monotone_cover_of_many_teeth,
    many_regions,
    long_radius,
    each_point_against_each_row,
    long_weight_of_a_wide_point,
    simplification_of_many_points,
    huge_simplex,
    one_facet_many_times,
    many_huge_simplices,
    long_corner_of_many_triangles,
    long_site_with_many_neighbors,
    collection_of_costly_members,
]
