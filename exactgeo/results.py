"""What the results of all solvers share."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, ClassVar, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from exactgeo.certificates import Certificate, Report, verify
from exactgeo.description import Convergence, Description, Layout, Lines
from exactgeo.description.scene import Scene
from exactgeo.description.shapes import Geometry, outline, planar_doubles, require_plane
from exactgeo.description.text import (
    brief,
    decimal,
    decimal_and_exact,
    json_float,
    point_text,
)
from exactgeo.running import read_seconds
from predicates.caching import cached_property
from predicates.errors import InputError
from predicates.fields import Mode
from predicates.tables import Integers

Item = TypeVar("Item")


class Status(StrEnum):
    """How a solver ended. Each member equals its lower-case name.

    ``OPTIMAL`` means that the answer was found. ``INFEASIBLE`` means that the set is empty, and
    ``UNBOUNDED`` that the set or the objective has no bound. ``UNATTAINED`` means that points come
    as close as one likes to the best value, but none has it. ``LIMIT`` means that the run stopped
    at a limit on its time or its work.
    """

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    UNATTAINED = "unattained"
    LIMIT = "limit"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True, repr=False)
class Result(ABC):
    """The answer of a solver.

    Attributes
    ----------
    status : Status
        How the solver ended.
    """

    status: Status
    _history: Sequence[tuple[Any, ...]] | None = field(default=None, compare=False, kw_only=True)
    _layout: ClassVar[Layout] = Layout()

    @cached_property
    def certificate(self) -> Certificate | None:
        """The proof, built on first use. If it is None, ``verify`` says why."""
        return self._certify()

    def verify(self, mode: Mode = "filtered", *, time_limit: float | None = None) -> Report:
        """Check the certificate. A result that has none fails the condition ``has_certificate``."""
        deadline = time.monotonic() + read_seconds(time_limit)
        for part in self._certificates():
            if not (report := verify(part, mode, time_limit=max(0, deadline - time.monotonic()))):
                break
        if part is None:
            return replace(report, message=f"{report.message}, since {self._why_unproven()}")
        return report

    def plot(self, ax: Any = None, *, axes: Sequence[int] | None = None) -> Any:
        """Draw the input, the answer and what proves it, and return Matplotlib's Axes.

        A bounded hull, polytope, ball or ellipsoid in three dimensions is drawn in space, unless
        ``ax`` is a plain Axes. Any other set is projected onto two ``axes``, by default the first
        two. Three ``axes`` project a bounded set into space. Needs the extra ``plot``.
        """
        from exactgeo.plot import plot_scene

        return plot_scene(self._draw, ax, axes)

    def plot_bounds(self, ax: Any = None) -> Any:
        """Draw how the bounds closed, for a solver with an ``eps``, and return the Axes."""
        from exactgeo.plot import plot_bounds

        return plot_bounds(describe(self), ax)

    def to_shapely(self) -> Any:
        """A planar answer as a shapely geometry. One that encloses still does so in doubles."""
        try:
            from shapely.geometry import shape
        except ImportError:
            raise ImportError("to_shapely needs shapely: pip install shapely") from None
        return shape(self._geometry())

    def _repr_html_(self) -> str:
        from exactgeo.plot import as_html

        return as_html(describe(self))

    def _certificates(self) -> Iterator[Certificate | None]:
        """One or more that together prove the answer."""
        yield self.certificate

    def _why_unproven(self) -> str:
        from exactgeo.certificates.absence import reason_for

        return reason_for(self, self.status == Status.LIMIT)

    def __repr__(self) -> str:
        fields = {"status": repr(self.status), **self._summary()}
        return f"{type(self).__name__}({', '.join(f'{k}={v}' for k, v in fields.items())})"

    @abstractmethod
    def _certify(self) -> Certificate | None: ...

    # The rest are the parts of a Description, which says what each one is.

    @abstractmethod
    def _draw(self, scene: Scene) -> None: ...

    def _summary(self) -> dict[str, str]:
        return {name: brief(value) for name, value in self._values(self._layout.shown).items()}

    def _lines(self) -> Lines:
        lines = [("status", str(self.status))]
        for name, value in self._values(self._layout.shown).items():
            show = point_text if isinstance(value, tuple) else decimal_and_exact
            lines.append((name, show(value)))
        return lines

    def _headline(self) -> dict[str, str]:
        names, digits = self._layout.headline, self._layout.digits
        numbers = {name: decimal(value, digits) for name, value in self._values(names).items()}
        return {"status": self.status, **dict.fromkeys(names.split(), ""), **numbers}

    def _fields(self) -> dict[str, Any]:
        floats = self._layout.floats.split()
        return {n: _as_json(getattr(self, n), n in floats) for n in self._layout.fields.split()}

    def _measures(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in self._layout.measures.split()}
        return {k: tuple(v) if isinstance(v, np.ndarray) else v for k, v in values.items()}

    def _rows(self) -> list[dict[str, Any]]:
        return []

    def _convergence(self) -> Convergence | None:
        return None if self._history is None else Convergence(self._history)

    def _geometry(self) -> Geometry:
        if self.status == Status.INFEASIBLE:
            return {"type": "Polygon", "coordinates": []}
        if self.status == Status.OPTIMAL or (self.status == Status.LIMIT and self._convergence()):
            return self._shape_found()
        raise InputError(f"the answer has no shape: its status is {self.status}")

    def _shape_found(self) -> Geometry:
        """The geometry of a bounded answer. By default that is the point ``x``."""
        if (x := getattr(self, "x", None)) is None:
            raise InputError(f"a {type(self).__name__} has no shape")
        require_plane(len(x))
        return outline(planar_doubles([x]))

    def _values(self, names: str) -> dict[str, Any]:
        """The attributes of these names that are not None."""
        return {n: value for n in names.split() if (value := getattr(self, n)) is not None}


def describe(result: Result) -> Description:
    """A result in the neutral terms that pictures, exports and the command read."""
    return Description(
        type(result).__name__,
        lambda: {"status": str(result.status), **result._summary()},
        result._lines,
        result._headline,
        result._fields,
        result._measures,
        result._rows,
        result._geometry,
        result._draw,
        result._convergence,
    )


def _as_json(value: Any, is_float: bool) -> Any:
    if value is None or type(value) in (bool, int, str):
        return value
    if isinstance(value, Sequence | np.ndarray):
        return [_as_json(part, is_float) for part in value]
    return json_float(float(value)) if is_float else str(value)


class _TupleLike(Sequence[Item]):
    """It equals a tuple, a list or another of its own class that has the same items."""

    _comparable: ClassVar[tuple[type[Sequence[Any]], ...]] = (tuple, list)

    def __eq__(self, other: Any) -> bool:
        is_comparable = isinstance(other, (type(self), *self._comparable))
        return tuple(self) == tuple(other) if is_comparable else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self))


class Indices(_TupleLike[int]):
    """Row numbers. It reads and compares like a tuple or a list, and can index a NumPy array."""

    _comparable = (tuple, list, range)

    def __init__(self, rows: Integers | Sequence[int]) -> None:
        self._rows = np.array(rows, np.int64)

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> int: ...
    @overload
    def __getitem__(self, index: slice) -> "Indices": ...
    def __getitem__(self, index: int | slice) -> "int | Indices":
        return Indices(self._rows[index]) if isinstance(index, slice) else int(self._rows[index])

    def __iter__(self) -> Iterator[int]:
        return iter(self.tolist())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._rows, dtype)

    def __repr__(self) -> str:
        if len(self) <= 12:
            return repr(self.tolist())
        return f"[{', '.join(map(str, self[:6]))}, ... {len(self) - 6:,} more]"

    def tolist(self) -> list[int]:
        """A plain list."""
        rows: list[int] = self._rows.tolist()
        return rows


class Multipliers(_TupleLike[Any]):
    """One number for each row, of which few are not zero. It reads and compares like a tuple.

    Attributes
    ----------
    rows : Indices
        The rows whose number is not zero.
    """

    def __init__(self, length: int, nonzero: dict[int, Any], zero: Any) -> None:
        self._length, self._nonzero, self._zero = length, nonzero, zero

    @property
    def rows(self) -> Indices:
        return Indices(list(self._nonzero))

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: int | slice) -> Any:
        rows = range(self._length)[index]
        if isinstance(rows, range):
            return tuple(self._nonzero.get(row, self._zero) for row in rows)
        return self._nonzero.get(rows, self._zero)

    def __iter__(self) -> Iterator[Any]:
        return (self._nonzero.get(row, self._zero) for row in range(self._length))

    def __repr__(self) -> str:
        if self._length <= 12:
            return brief(tuple(self))
        entries = ", ".join(f"{row}: {brief(value)}" for row, value in self._nonzero.items())
        return f"<{self._length:,} multipliers, zero but for {{{entries}}}>"


class Vectors(_TupleLike[tuple[Any, ...]]):
    """Points or directions whose exact coordinates are built on access. It reads like a tuple."""

    def __init__(self, length: int, build: Callable[[int], tuple[Any, ...]]) -> None:
        self._built: list[tuple[Any, ...] | None] = [None] * length
        self._build = build

    def __len__(self) -> int:
        return len(self._built)

    def __getitem__(self, index: int | slice) -> Any:
        position = range(len(self))[index]
        if isinstance(position, range):
            return tuple(self[k] for k in position)
        if self._built[position] is None:
            self._built[position] = self._build(position)
        return self._built[position]

    def __repr__(self) -> str:
        return brief(tuple(self)) if len(self) <= 4 else f"<{len(self):,} vectors>"
