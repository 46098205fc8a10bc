"""Draw a scene with Matplotlib. All text is shown as it stands, and never read as mathematics."""

import warnings
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from exactgeo.description import Convergence
from exactgeo.description.scene import Mark, Scene, exact, shown
from exactgeo.description.text import printable
from exactgeo.numeric import Array
from exactgeo.numeric.enclosures import to_doubles
from exactgeo.plot.window import Window

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = {"input": "#555555", "guide": "#999999", "answer": "#0072b2", "proof": "#d55e00"}
PLAIN = {"parse_math": False, "usetex": False}
_LONGEST_TEXT = 200
_LAYERS = {"guide": 1, "input": 2, "answer": 3, "proof": 4}


def new_figure(spatial: list[bool], columns: int, zoom: float) -> tuple[Any, list[Any]]:
    """A panel for each flag, which tells whether it has three dimensions."""
    rows = -(-len(spatial) // columns)
    figure = Figure((6.4 * zoom * columns, 5.4 * zoom * rows), layout="constrained")
    kinds = ("3d" if flag else None for flag in spatial)
    return figure, [
        figure.add_subplot(rows, columns, k, projection=kind) for k, kind in enumerate(kinds, 1)
    ]


def render(figure: Any, stream: BinaryIO, kind: str, dpi: int) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(stream, format=kind, dpi=dpi, bbox_inches="tight")


def draw(scene: Scene, ax: Any) -> Any:
    window, listed, shares_axes = Window(scene), set(), ax.has_data()
    limits, names = window.placed(np.array([window.low, window.high])), "xyz"[: len(scene.axes)]
    if shares_axes:
        ends = np.vstack([limits, np.transpose([getattr(ax, f"get_{n}lim")() for n in names])])
        limits = np.array([ends.min(axis=0), ends.max(axis=0)])
    for mark in scene.marks:
        for artist in _artists(ax, window, mark, scene.is_crowded):
            if mark.kind != "text" and mark.label and mark.label not in listed:
                artist.set_label(mark.label)
                listed.add(mark.label)
    if scene.levels:
        _contour(ax, window, *scene.levels)
    for k, name in enumerate(names):
        ax.set(**{f"{name}lim": limits[:, k]})
        getattr(ax, f"set_{name}label")(window.label(k, scene.labels[k]), **PLAIN)
    ax.set_title(printable(scene.title[:_LONGEST_TEXT]), **PLAIN)
    ax.ticklabel_format(useOffset=window.is_narrow, scilimits=(-5, 8))
    ax.locator_params(nbins=4 if scene.is_spatial else 6)
    if scene.is_spatial:
        ax.set_box_aspect(np.ptp(limits, axis=0), zoom=0.88)
        ax.computed_zorder = False
    else:
        ax.set_aspect("equal" if scene.to_scale else "auto")
        ax.xaxis.set_major_locator(_RoomyLocator())
    if listed:
        legend_below(ax)
    elif not shares_axes:
        ax.set_axis_off()
    return ax


class _RoomyLocator(MaxNLocator):
    """As many ticks as have room for their labels, which are long at a map's coordinates."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        # Matplotlib allows three times the font's size for a label, which holds about four digits.
        span, size = abs(vmax - vmin), max(abs(vmin), abs(vmax))
        whole, decimals = len(f"{min(size, 1e8):.0f}"), max(0, 2 - np.floor(np.log10(span or 1)))
        axis: Any = self.axis
        room = axis.get_tick_space() * 4 / max(4, min(whole + decimals + 1, 10))
        self.set_params(nbins=int(np.clip(room, 1, 6)), min_n_ticks=1, steps=[1, 2, 5, 10])
        return super().tick_values(vmin, vmax)


def legend_below(ax: Any) -> None:
    below = offset_copy(ax.transAxes, ax.figure, y=-32, units="points")
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
    ax.legend(**place, ncols=2, frameon=False, fontsize="small")


def _artists(ax: Any, window: Window, mark: Mark, crowded: bool) -> Iterator[Any]:
    colour, layer, is_bold = COLOURS[mark.role], _LAYERS[mark.role], _LAYERS[mark.role] > 2
    width = (1.7 if is_bold else 0.8) / (1 + crowded)
    stroke: dict[str, Any] = {"color": colour, "linewidth": width, "zorder": layer}
    if mark.kind == "text":
        place = window.placed(mark.data)[0]
        at = {"xytext": (0, 11 * is_bold), "textcoords": "offset points", "zorder": 9}
        text = printable(mark.label[:_LONGEST_TEXT])
        yield ax.annotate(text, place, ha="center", va="center", **at, **PLAIN)
    elif mark.kind == "dots":
        many = crowded or len(mark.data) > 300
        size = {"proof": 9, "answer": 6}.get(mark.role, 4.5) / (1 + 2 * many)
        face = "none" if mark.role == "proof" else colour
        style = {**stroke, "zorder": layer + 4, "ms": size, "mfc": face, "mew": width * is_bold}
        yield from ax.plot(*window.placed(mark.data).T, "o", **style)
    elif mark.kind in ("curve", "arrow"):
        points = window.placed(mark.data)
        yield from ax.plot(*points.T, **stroke)
        if mark.kind == "arrow":
            head = {"arrowstyle": "-|>", "shrinkB": 0, "mutation_scale": 18, **stroke}
            ax.annotate("", points[1], points[0], arrowprops=head)
    elif mark.kind == "surface":
        triangles = window.placed(mark.data).reshape(-1, 3, 3)
        style = {"fc": _lit(triangles, colour, mark.shade or 0.25), "lw": 0, "zorder": layer}
        ax.add_collection3d(Poly3DCollection(triangles, **style))
        yield from ax.plot([], [], [], "s", color=colour, alpha=0.5)
    elif mark.kind == "segments" and len(window.middle) == 3:
        edges = Line3DCollection(window.placed(mark.data).reshape(-1, 2, 3), **stroke)
        edges.set_linewidth(0.8 if len(mark.data) < 400 else 0.25)
        ax.add_collection3d(edges)
        yield edges
    elif mark.kind in ("segments", "lines"):
        ends = mark.data if mark.kind == "segments" else window.crossings(mark.data)
        yield ax.add_collection(
            LineCollection(list(window.placed(ends).reshape(-1, 2, 2)), **stroke)
        )
    elif mark.kind == "halfplanes":
        for corners in window.halfplanes(mark.data):
            yield _patch(ax, window.placed(corners), mark, width)
    else:
        corners = window.placed(window.corners(mark))
        yield _patch(ax, corners, mark, width)
        if len(corners) == 1:
            ax.plot(*corners.T, "o", **stroke)


def _lit(triangles: Any, colour: str, opacity: float) -> Any:
    """A colour for each triangle: brighter, the more it faces a light above the viewer."""
    sides = triangles[:, 1:] - triangles[:, :1]
    normals = np.cross(*(sides / (abs(sides).max() or 1)).transpose(1, 0, 2))
    facing = abs(normals @ [0.2, -0.5, 0.84]) / (np.linalg.norm(normals, axis=1) + 1e-300)
    colours = np.tile(to_rgba(colour, opacity), (len(triangles), 1))
    colours[:, :3] += (1 - colours[:, :3]) * 0.6 * facing[:, None]
    return colours


def _patch(ax: Any, corners: Any, mark: Mark, width: float) -> Any:
    colour, is_guide = COLOURS[mark.role], mark.role == "guide"
    shade = mark.shade if mark.shade is not None else 0.0 if is_guide else 0.13
    style: dict[str, Any] = {
        "fc": to_rgba(colour, shade),
        "ec": colour,
        "lw": width,
        "ls": "--" if is_guide else "-",
    }
    return ax.add_patch(Polygon(corners, joinstyle="round", zorder=_LAYERS[mark.role], **style))


def _contour(ax: Any, window: Window, tops: Array, bottoms: Array, domain: Mark) -> None:
    """The levels are spaced by area, so that a spike does not take them all."""
    steps = np.linspace(-1, 1, 160)
    grid = np.stack([*np.meshgrid(steps, steps), np.ones((160, 160))], axis=-1)
    corners = window.corners(domain)
    inside = Path(to_doubles((corners - window.middle) / window.half)).contains_points(
        grid[..., :2].reshape(-1, 2)
    )
    values = np.zeros((160, 160))
    with np.errstate(all="ignore"):
        for top, bottom in zip(window.forms(tops), window.forms(bottoms), strict=True):
            size = abs(bottom).max()
            values += (grid @ to_doubles(top / size)) / (grid @ to_doubles(bottom / size))
    field = np.ma.masked_where(~(inside.reshape(160, 160) & (abs(values) < 1e300)), values)
    if field.count() and np.ptp(field) > 1e-9 * abs(field).max():
        levels = np.unique(np.quantile(field.compressed(), np.linspace(0.04, 0.96, 12)))
        low, high = window.placed(np.array([window.low, window.high]))
        style = {"colors": COLOURS["answer"], "linewidths": 0.5, "linestyles": "dotted"}
        ax.contour(*np.linspace(low, high, 160).T, field, levels, **style)
        ax.plot([], [], ":", color=COLOURS["answer"], linewidth=0.8, label="level curves")


def draw_bounds(convergence: Convergence, ax: Any) -> Any:
    """Each bound's distance from the middle of the last pair, on a scale of powers of ten."""
    history = exact(convergence.history)
    steps, lower, upper = to_doubles(history[:, 0]), *history[-1, 1:]
    middle = (lower + upper) / 2
    distances = to_doubles((history[:, 1:] - middle) / (abs(middle) or 1)).clip(-1e100, 1e100)
    names = "lower bound", convergence.upper
    for values, name, role in zip(distances.T, names, ("proof", "answer"), strict=True):
        ax.step(steps, values, ".-", where="post", color=COLOURS[role], label=name, markersize=4)
    sizes = abs(distances[abs(distances) > 1e-100])
    if len(sizes):
        least = max(sizes.min(), abs(distances[-1, 1]))
        ax.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(least)))
        ax.set_ylim(-3 * sizes.max(), 3 * sizes.max())
    ax.axhline(0, color=COLOURS["guide"], linewidth=0.5)
    ax.set_xlim(-0.03 * max(steps[-1], 1), 1.03 * max(steps[-1], 1))
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.set_xlabel(convergence.steps)
    relative = "relative " * bool(middle)
    ax.set_ylabel(f"{relative}distance from {convergence.quantity or shown(middle)}", **PLAIN)
    gap = to_doubles((history[-1:, 2] - lower) / (abs(middle) or 1))[0]
    ax.set_title(f"The bounds end {gap:.1e} apart" if upper > lower else "The bounds meet")
    legend_below(ax)
    return ax
