"""A run as one HTML page, with no script and nothing to fetch."""

import inspect
import re
import shlex
from contextlib import suppress
from html import escape
from pathlib import Path

import numpy as np
from gmpy2 import mpq

from exactgeo.certify.answers import extent, is_rotated_rectangle, numbers, part, rotated_corners
from exactgeo.certify.quadrics import read_ball, read_pair
from exactgeo.certify.shapes import listed_points
from exactgeo.certify.verdict import Malformed, root
from exactgeo.dispatch import convex_hull
from exactgeo.numeric import Array
from exactgeo.numeric.enclosures import to_doubles, to_rationals
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.vertices import vertices
from exactgeo.testing.adapters import BACKENDS
from exactgeo.testing.findings import Finding
from exactgeo.testing.jobs import JOBS
from exactgeo.testing.session import Session, summary_rows, totals_of
from predicates.coercion import read_numbers
from predicates.scalars import decimal_text

_STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse }
td, th { padding: .2rem .8rem; text-align: right; border-bottom: 1px solid #ddd }
td:first-child, th:first-child { text-align: left }
h1, p, pre { overflow-wrap: anywhere }
.case { display: flex; flex-wrap: wrap; gap: 1rem; align-items: start }
figure { margin: 0; width: 320px; font-size: 14px }
pre { flex: 1 1 20rem; margin: 0; padding: .8rem; background: #f4f4f4; white-space: pre-wrap }
svg { border: 1px solid #ddd }
svg * { vector-effect: non-scaling-stroke; stroke-linejoin: round; stroke-width: 2 }
.exact { fill: #0072b222; stroke: #0072b2; color: #0072b2 }
.given { fill: none; stroke: #d55e00; stroke-dasharray: 6 5; color: #b34e00 }
"""


def page(session: Session, seed: int) -> str:
    title = escape(f"exactgeo fuzz: {session.backend} {session.process.version}")
    names, *totals = summary_rows(session.counts)
    rows = ["<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>" for cells in totals]
    head = "".join(f"<th>{name}</th>" for name in names)
    cases = [
        _section(path, found, totals_of(session.counts, found.job)[found.kind], session.as_lists)
        for path, found in session.findings.values()
    ]
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{title}</title><style>{_STYLE}</style>
<h1>{title}</h1>
<p>Seed {seed}, tolerance {escape(session.tol)} of each problem's size. The cases aim at degenerate
input, so these are not the rates of everyday use.</p>
<table><tr>{head}</tr>{"".join(rows)}</table>
{"".join(cases) or "<p>Nothing was found.</p>"}
</html>
"""


def reproduction(path: Path, finding: Finding, as_lists: bool) -> str:
    """A shell command in a comment, and for a Python backend the lines that call it."""
    command = shlex.join(["exactgeo", "fuzz", finding.backend, "--replay", str(path)])
    is_local = "<" in finding.backend or finding.backend.startswith("__main__:")
    lines = ["# " + line for line in (command + " --lists" * as_lists).splitlines()]
    keys, backend = ", ".join(JOBS[finding.job].keys), BACKENDS.get(finding.backend)
    if backend is None and finding.backend.startswith("exec:"):
        return "\n".join([*lines, f"problem = {finding.problem!r}", f"answer = {finding.answer!r}"])
    lines += ["import numpy as np", "from exactgeo.testing import assert_correct", ""]
    if backend is None:
        module, _, function = finding.backend.partition(":")
        if is_local:
            lines[0], call = "# Let backend be your function.", f"backend({keys})"
        else:
            lines.append(f"import {module}")
            call = f"{module}.{function}({keys})"
    elif backend.module == "exactgeo":
        record = JOBS[finding.job].record
        name = record.solver.partition(":")[2]
        arguments = ", ".join(record.arguments).replace("polytope", "eg.Polytope(A, b)")
        lines.append("import exactgeo as eg")
        call = f"eg.{name}({arguments}, mode={finding.backend!r})"
    else:
        adapter = backend.calls[finding.job]
        lines.append(
            re.sub(r": Any| -> Any", "", inspect.getsource(adapter)).replace(
                "Declined", "NotImplementedError"
            )
        )
        call = f"{adapter.__name__}({keys})"
    precision = (
        f", precision={backend.precision!r}" if backend and backend.precision != "float64" else ""
    )
    return "\n".join([
        *lines,
        f"problem = {finding.problem!r}",
        f"[{keys}] = " + ("problem.values()" if as_lists else "map(np.array, problem.values())"),
        f"assert_correct({finding.job!r}, problem, {call}, {finding.tol!r}{precision})",
    ])  # fmt: skip


def _section(path: Path, finding: Finding, count: int, as_lists: bool) -> str:
    heading = f"{finding.job}: {finding.kind}, {count:,} case{'s' * (count != 1)}"
    return f"""<h2>{escape(heading)}</h2><p>After shrinking: {escape(finding.message)}</p>
<div class="case">{_figure(finding)}<pre>{escape(reproduction(path, finding, as_lists))}</pre></div>
"""


def _figure(finding: Finding) -> str:
    """Drawn about its own middle in exact arithmetic, so that it shows at any scale or distance."""
    if not (drawing := _outlines(finding)):
        return ""
    dots, exact, given = drawing
    if not len(frame := np.concatenate([dots, exact]) if len(dots) + len(exact) else given):
        return ""
    size, middle = extent(frame), (frame.max(axis=0) + frame.min(axis=0)) / 2
    # An answer far away would shrink the problem to a dot, so it may leave the picture.
    reach = max(size / 2, min(2 * size, abs(given - middle).max(initial=0))) * mpq(6, 5)

    def placed(points: Array) -> list[list[float]]:
        scaled = np.clip(to_doubles((points - middle) / reach), -1e4, 1e4) * [100, -100]
        return list(scaled.round(2).tolist())

    shapes = []
    for name, points in (("exact", exact), ("given", given)):
        if len(points):
            ring = placed(np.array(convex_hull(points).points, object))
            shapes.append(
                f'<polygon class="{name}" points="{" ".join(f"{x},{y}" for x, y in ring)}"/>'
            )
            shapes += [
                f'<circle class="{name}" cx="{x}" cy="{y}" r="4"/>'
                for x, y in ring
                if len(ring) < 20
            ]
    shapes += [f'<circle class="input" cx="{x}" cy="{y}" r="2"/>' for x, y in placed(dots)]
    where = ", ".join(decimal_text(x, 6) for x in middle)
    return f"""<figure><svg viewBox="-100 -100 200 200" width="320" height="320" role="img"
aria-label="The answer over the exact one">{"".join(shapes)}</svg><figcaption>
<b class="exact">Exact</b> and <b class="given">answered</b>.
The view is {decimal_text(2 * reach, 3)} wide, about ({where}).</figcaption></figure>"""


def _outlines(finding: Finding) -> tuple[Array, Array, Array] | None:
    """The input points, and points that span the exact answer and the given one."""
    job, problem, answer = finding.job, finding.problem, finding.answer
    given = none = np.empty((0, 2), object)
    if len((problem.get("A") or problem.get("points") or [(0, 0)])[0]) != 2:
        return None
    best = JOBS[job].solve(problem)
    if "A" in problem:
        corners = () if job == "minimax" else vertices(Polytope(problem["A"], problem["b"])).points
        dots = np.array(
            list(corners) if job == "vertices" else [best.x] if best.x else [], object
        ).reshape(-1, 2)
        with suppress(Malformed):
            given = numbers(part(answer, "x", "intersections", "points"), "answer", -1, 2)
        return dots, np.array(list(corners), object).reshape(-1, 2), given
    dots = to_rationals(np.array(problem.get("points") or list(problem.values()), float))
    exact = none
    with suppress(Malformed):
        if job == "hull":
            exact = np.array(best.points, object)
            given = listed_points(read_numbers(problem["points"], "points"), answer)
        elif job == "rectangle":
            exact = np.array(best.corners, object)
            given = (
                rotated_corners(answer)
                if is_rotated_rectangle(answer)
                else numbers(part(answer, "corners"), "answer", -1, 2)
            )
        elif job == "ball":
            exact = _circle(np.array(best.center, object), best.radius_squared)
            given = _circle(*read_ball(answer, 2))
        elif job == "ellipsoid" and best.dimension == 2:
            exact = _ellipse(best)
            given = _ellipse(answer)
    return dots, exact, given


def _directions() -> Array:
    angles = np.linspace(0, 2 * np.pi, 96, endpoint=False)
    return to_rationals(np.column_stack([np.cos(angles), np.sin(angles)]))


def _circle(centre: Array, squared: mpq) -> Array:
    return np.asarray(centre + _directions() * root(squared))


def _ellipse(answer: object) -> Array:
    """With the form as a·(x + b·y/a)² + (c − b²/a)·y²."""
    center, matrix = read_pair(answer, "matrix")
    (a, b), (other, c) = numbers(matrix, "matrix", 2, 2)
    if a <= 0 or (rest := c - (b := (b + other) / 2) * b / a) <= 0:
        raise Malformed("no ellipse")
    axes = np.array([[1 / root(a), 0], [-b / a / root(rest), 1 / root(rest)]])
    return np.asarray(numbers(center, "center", 2) + _directions().dot(axes))
