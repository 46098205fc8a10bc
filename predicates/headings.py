"""What the headings of a table's columns say: coordinates, labels and right-hand sides."""

import re
from collections.abc import Mapping

# The words for the first and the second coordinate. An earlier pair wins over a later one.
_PAIRS = [
    ({"x"}, {"y"}),
    ({"easting", "eastings", "east", "rechtswert"}, {"northing", "northings", "north", "hochwert"}),
    ({"lon", "lng", "long", "longitude", "longitud"}, {"lat", "latitude", "latitud"}),
]
_HEIGHTS = ("z", "elevation", "elev", "altitude", "alt", "ele", "height")
_LABEL = re.compile(
    r"(?:.*[_ -])?(?:[fgo]?id|objectid|pointid|index|idx|name|label|n[or]|num|number|row|key)\.?"
    r"|unnamed: \d+|#|"
)
_ATTRIBUTE = re.compile(
    r"red|green|blue|alpha|rgba?|[rgb]f|colou?r|intensity|reflectance|scalar.*|class(?:ification)?"
    r"|n[xyz]|normal.*|(?:gps.?)?time(?:stamp)?"
)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W\d_]+")
_RUN_TOGETHER = re.compile(
    r"([xyz]|lat|long?)(coord(?:inate)?|pos|dd|deg)|(coord|pos|utm)([xyz])|(gps|geo)(lat|long?|lng)"
)
# Units, which may differ between the two headings of a pair.
_UNITS = {"m", "mm", "cm", "km", "ft", "px", "deg", "dd"}


def plain(heading: str) -> str:
    """A heading in lower case and without its unit."""
    return _without_unit(heading).casefold()


def is_label(heading: str) -> bool:
    """Whether a column so headed names or numbers the rows."""
    return bool(_LABEL.fullmatch(plain(heading)))


def is_attribute(heading: str) -> bool:
    """Whether a column so headed holds what scanners and surveys record beside a position."""
    return bool(_ATTRIBUTE.fullmatch(plain(heading)))


def is_no_coordinate(heading: str) -> bool:
    return is_label(heading) or is_attribute(heading)


def is_further_axis(heading: str) -> bool:
    """Whether a column so headed may be a coordinate that follows x, y and z."""
    return plain(heading) in ("t", "u", "v", "w")


def is_upper_bound(heading: str) -> bool:
    return bool({"hi", "high", "max", "maximum", "ub", "up", "upper"} & set(_words(heading)))


def is_geometry(heading: str) -> bool:
    return bool(re.fullmatch(r"wkt|(?:the_|wkb_)?geom(?:etry)?", plain(heading)))


def coordinates(headings: Mapping[int, str]) -> list[int]:
    """The columns of x, y and perhaps z, if the headings name them.

    A heading may have further words, as in ``stop_lat`` or ``POINT_X``, if both have the same. A
    pair without them wins. Several pairs with them, as for the two ends of a trip, name nothing.
    """
    words = {k: _words(heading) for k, heading in headings.items()}

    def with_word(wanted: set[str]) -> list[tuple[list[str], int]]:
        """Each column with one of these words, after its other words."""
        found = ((k, own) for k, own in words.items() if wanted.intersection(own))
        return [([word for word in own if word not in wanted | _UNITS], k) for k, own in found]

    for is_bare in (True, False):
        for first, second in _PAIRS:
            pairs = [
                (rest, x, y)
                for rest, x in with_word(first)
                for other, y in with_word(second)
                if rest == other and is_bare == (not rest) and x != y
            ]
            if len(pairs) == 1:
                [(rest, x, y)] = pairs
                heights = [k for z in _HEIGHTS for own, k in with_word({z}) if own in (rest, [])]
                return [x, y, *heights[:1]]
    letters = {own[0]: k for k, own in words.items() if len(own) == 1}
    is_grid = {"e", "n"} <= letters.keys() and "c" not in letters  # Not a, b, c, d, e and so on.
    return [letters[name] for name in ("e", "n", *_HEIGHTS) if name in letters][:3] * is_grid


def is_longitude(heading: str) -> bool:
    return bool(_PAIRS[2][0].intersection(_words(heading)))


def _without_unit(heading: str) -> str:
    return re.sub(r"\s*(?:[(\[].*|[/ ](?:[mck]?m|ft|px|deg|°))$", "", heading)


def _words(heading: str) -> list[str]:
    name = _without_unit(heading)
    if paraview := re.fullmatch(r"Points[:_]([012])", name):
        return ["points", "xyz"[int(paraview[1])]]
    if joined := _RUN_TOGETHER.fullmatch(name.casefold()):
        return [word for word in joined.groups() if word]
    words = [word.casefold() for word in _WORD.findall(name)]
    return words[:1] if words[1:] in (["n"], ["e"]) and words[0][:2] in ("la", "lo") else words
