"""``vertices``: the vertices, extreme rays and lines of a polytope."""

from exactgeo.polytope.conversion.enumeration import Vertices, find_vertices
from exactgeo.polytope.model import Polytope
from exactgeo.polytope.sets.converting import system_of
from predicates.fields import Mode


def vertices(
    polytope: Polytope,
    *,
    mode: Mode = "filtered",
    time_limit: float | None = None,
    max_vertices: int | None = None,
) -> Vertices:
    """The vertices, extreme rays and lines of a polytope. It needs no interior point.

    Parameters
    ----------
    time_limit
        In seconds.
    max_vertices
        The most vertices and rays to hold, at the end or on the way. By default 10⁷ / dimension.

    Examples
    --------
    >>> from exactgeo import Polytope
    >>> vertices(Polytope([[-1, 0], [0, -1], [-2, -3]], [0, 0, -1]))
    Vertices(status='unbounded', points=((0, 1/3), (1/2, 0)), rays=((0, 1), (1, 0)))
    """
    return find_vertices(system_of(polytope, mode), time_limit, max_vertices)
