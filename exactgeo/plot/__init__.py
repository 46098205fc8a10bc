"""Pictures of results. A scene is built in rationals, and Matplotlib is imported to draw it."""

import base64
import html
import io
import math
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

from exactgeo.description import Description
from exactgeo.description.scene import Scene
from exactgeo.files import PathLike, write_atomically
from predicates.errors import InputError, NumericalError

# How many problems get a panel each. Shapes on a map share one.
_MOST_PANELS = 12


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise ImportError("pictures need Matplotlib: pip install 'exactgeo[plot]'")


def plot_scene(compose: Callable[[Scene], None], ax: Any, axes: Sequence[int] | None) -> Any:
    """Draw what a function adds to a scene. Axes that the caller brings set its dimension."""
    require_matplotlib()
    from exactgeo.plot.drawing import draw

    if ax is not None and axes is None:
        axes = range(3 if ax.name == "3d" else 2)
    compose(scene := Scene(axes))
    if ax is not None and (ax.name == "3d") != scene.is_spatial:
        raise InputError(
            'three axes need Matplotlib axes with projection="3d", and two need plain ones'
        )
    return draw(scene, ax or _new_axes(scene.is_spatial))


def plot_bounds(result: Description, ax: Any) -> Any:
    require_matplotlib()
    from exactgeo.plot.drawing import draw_bounds

    if (bounds := result.convergence()) is None:
        raise InputError(f"this {result.name} comes from no search between bounds")
    return draw_bounds(bounds, ax or _new_axes())


def save_picture(
    path: PathLike, answers: Sequence[tuple[str | None, Description]], as_map: bool
) -> None:
    """The suffix tells the format."""
    suffix = os.path.splitext(path)[1].lower()
    write_atomically(path, _rendered(answers, as_map, suffix[1:], 130))


def as_html(result: Description) -> str:
    """A table of the fields, and a picture where one can be drawn."""
    cells = (map(html.escape, pair) for pair in result.summary().items())
    left = 'style="text-align:left"'
    rows = "".join(f"<tr><th {left}>{key}</th><td {left}>{text}</td></tr>" for key, text in cells)
    name, picture = html.escape(result.name), ""
    with suppress(ImportError, InputError, NumericalError):
        data = base64.b64encode(_rendered([(None, result)], False, "png", 75)).decode()
        picture = f'<img alt="The input and the {name}" src="data:image/png;base64,{data}">'
    return f"<div><table><caption {left}>{name}</caption>{rows}</table>{picture}</div>"


def _rendered(
    answers: Sequence[tuple[str | None, Description]], as_map: bool, kind: str, dpi: int
) -> bytes:
    """Without pyplot, which keeps every figure and may open a window."""
    require_matplotlib()
    from exactgeo.plot.drawing import draw, draw_bounds, new_figure, render

    groups = [answers] if as_map else [[answer] for answer in answers[:_MOST_PANELS]]
    bounds = answers[0][1].convergence() if len(answers) == 1 else None
    count, zoom = len(groups) + bool(bounds), 2.5 if len(groups[0]) > _MOST_PANELS else 1
    scenes = list(map(_scene, groups))
    spatial = [scene.is_spatial for scene in scenes] + [False] * bool(bounds)
    figure, panels = new_figure(spatial, math.ceil(math.sqrt(count)), zoom)
    for scene, ax in zip(scenes, panels, strict=False):
        draw(scene, ax)
    if bounds:
        draw_bounds(bounds, panels[1])
    if not as_map and len(answers) > _MOST_PANELS:
        figure.suptitle(f"The first {_MOST_PANELS} of {len(answers):,} answers")
    stream = io.BytesIO()
    render(figure, stream, kind, dpi)
    return stream.getvalue()


def _scene(answers: Sequence[tuple[str | None, Description]]) -> Scene:
    scene = Scene(None if len(answers) == 1 else (0, 1), len(answers))
    for name, result in answers:
        first = len(scene.marks)
        result.draw(scene)
        if len(answers) == 1:
            scene.title = f"{name}: {scene.title}" if name else scene.title
        elif name and len(answers) <= 40:
            scene.name_marks_from(first, name)
    if len(answers) > 1:
        scene.title = f"{len(answers):,} answers"
    return scene


def _new_axes(is_spatial: bool = False) -> Any:
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot(projection="3d" if is_spatial else None)
