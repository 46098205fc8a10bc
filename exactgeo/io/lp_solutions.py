"""Read a solution of a model, as a solver writes it or as names and values."""

import html
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactgeo.io.geojson import read_json
from exactgeo.io.lp_draft import ZERO, Numerals
from exactgeo.io.source import Source
from exactgeo.linear.model import LinearProgram
from predicates.errors import InputError

_Lines = list[tuple[int, str]]
# The line, the name and the numeral of each value.
_Values = Iterator[tuple[int, str, str]]

_STATUS = re.compile(r"^(?:model status:?\s+|(?:solution |c )?status:[ \t]*)(.*)", re.I | re.M)
_OWN_TABLE = re.compile(r"status,(?:variable,x|kind,name),.*\n(\w*)")
_CBC = re.compile(r"\s*+(.{1,80}) - objective value ")
_CPLEX = re.compile(r'\s*+<(?s:.{0,2000}?)solutionStatusString="([^"]*)"')
_GUROBI_JSON = re.compile(r'\s*+\{\s*+"SolutionInfo"\s*+:(?:\s*+\{\s*+"Status"\s*+:\s*+([0-9]++))?')
_GUROBI_STATUSES = {
    "2": "optimal",
    "3": "infeasible",
    "4": "infeasible unbounded",
    "5": "unbounded",
}
_GAVE_UP = re.compile(r"limit|stopped|abort|intermediate|(?:non|not|sub).?optimal")
_FEASIBLE = re.compile(
    r'^# Primal solution values\s+Feasible|^(?:c )?Status: +FEASIBLE|primalFeasible="1"', re.M
)
_GLPK_MAXIMUM = re.compile(r"^(?:c )?Objective: .*\(MAXimum\)", re.MULTILINE)
_COLUMNS = re.compile(r"# Columns (-?[0-9]{1,9})\b.*")
_TABLE_ROW = re.compile(r"[0-9]+ +(?:[A-Z]{2} +)?\S+ +\S+ +(\S+) +(?:\S+ +)?")
_GLPK_ROW = re.compile(
    r"^ {0,5}[0-9]++ (.++(?=\n {20})|.{12}(?= )|\S++)\s++(?:(?:\*|B|N[LUFS]) ++)?(\S+)", re.M
)
_NO_VALUES = "the file holds no values of the variables"
_CUT_SHORT = "the file ends early: is it cut short?"
_SCIP_NOTE = re.compile(r"\s+\(obj:[^)]*\)$")
_HEADINGS = ("#", "objective value:", "solution status:", "no solution available", "=obj=")
# The variable by which GLPK or CPLEX makes an equation of a row with two limits, in an LP file.
_RANGE = re.compile(r"~r_[0-9]|Rg")
# Half a unit in the 15th, 8th or 6th digit. HiGHS drops whatever is below 10⁻¹³, and CBC 10⁻⁸.
_FULL, _MEDIUM, _SHORT = mpq(5, 10**15), mpq(5, 10**8), mpq(5, 10**6)
_HIGHS_FLOOR, _CBC_FLOOR = mpq(1, 10**13), mpq(1, 10**8)


class StatedSolution(NamedTuple):
    """A status in words, and the point if there is one.

    The status of a solver that gave up is "undecided", or "feasible" if it says that of its point.
    Writing a value v down may have moved it by ``relative`` × |v| + ``absolute``.
    """

    status: str
    x: list[mpq] | None
    relative: mpq = ZERO
    absolute: mpq = ZERO


def read_solution(source: Source, model: LinearProgram) -> StatedSolution:
    numbered = enumerate(map(str.strip, source.text.split("\n")), 1)
    lines = [(number, line) for number, line in numbered if line]
    if not lines:
        raise source.error(1, "the solution file is empty")
    if not model.maximize and (said := _GLPK_MAXIMUM.search(source.text, 0, 2000)):
        cause = "this is a maximum, but the model is minimised: add --maximize, or maximize=True"
        raise source.error(source.line_at(said.start()), cause)
    words = _status_words(source.text)
    if (status := _status(words, source.text)).startswith(("infeasible", "unbounded")):
        return StatedSolution(status, None)
    for number, line in lines[:3]:
        if line == "no solution available":
            if words:
                raise source.error(number, f"{_NO_VALUES}: {words[:40]}")
            return StatedSolution("infeasible or unbounded", None)
    values, rounding = _values(source, lines, model.variables)
    numerals, found = Numerals(source.as_doubles), dict[int, mpq]()
    places = _places(model.variables)
    for number, name, numeral in values:
        if (j := places.get(name, places.get(_plain(name)))) is None or j in found:
            cause = "is no variable of the model" if j is None else "has a second value"
            raise source.error(number, f"{name[:40]!r} {cause}")
        try:
            found[j] = numerals[numeral]
        except InputError as error:
            raise source.error(number, str(error)) from None
    return StatedSolution(status, _with_ranges(model, found), *rounding)


def completed(model: LinearProgram, found: Mapping[int, Any]) -> list[Any]:
    """A variable that is left out is zero, as the solvers mean it, unless the model fixes it."""
    fixed = (low if low is not None and low == high else ZERO for low, high in model.bounds)
    return [found.get(j, value) for j, value in enumerate(fixed)]


def _with_ranges(model: LinearProgram, found: dict[int, mpq]) -> list[mpq]:
    """A variable for a range is unknown to its writer's solution, so it follows from its row."""
    x, program, rows = completed(model, found), model.program, None
    lower, upper = program.lower, program.upper
    for j, name in enumerate(model.variables):
        if (
            j in found
            or not _RANGE.match(name)
            or j in program.cost
            or len(program.columns[j]) != 1
        ):
            continue
        [(i, entry)], rows = program.columns[j].items(), rows or model.coefficients
        if (side := lower.get(len(x) + i)) is not None and side == upper.get(len(x) + i):
            value = x[j] + (side - sum(a * x[k] for k, a in rows[i].items())) / entry
            value = min(value, upper.get(j, value))
            x[j] = max(value, lower.get(j, value))
    return x


def _status_words(text: str) -> str:
    if said := _GUROBI_JSON.match(text):
        return _GUROBI_STATUSES.get(said[1], "stopped")
    said = _OWN_TABLE.match(text) or _CBC.match(text) or _CPLEX.match(text) or _STATUS.search(text)
    return said[1].strip().lower().replace("integer empty", "infeasible") if said else ""


def _status(words: str, text: str) -> str:
    """A point without a status is said to be optimal."""
    if not _GAVE_UP.search(words):
        if not words or "optimal" in words:
            return "optimal"
        if claims := [word for word in ("infeasible", "unbounded") if word in words]:
            return " or ".join(claims)
    return "feasible" if _FEASIBLE.search(text) else "undecided"


def _plain(name: str) -> str:
    """Writers replace the characters that their format forbids in a name, each in its own way."""
    return re.sub(r"\W", "_", name)


def _places(variables: Sequence[str]) -> dict[str, int]:
    """The number of each variable by its name, and by its plain name if no other has that."""
    plain = list(map(_plain, variables))
    counts = Counter(plain)
    unique = {name: j for j, name in enumerate(plain) if counts[name] == 1}
    return unique | {name: j for j, name in enumerate(variables)}


def _values(
    source: Source, lines: _Lines, variables: Sequence[str]
) -> tuple[_Values, tuple[mpq, mpq]]:
    """The values in whichever style the file has, and the rounding of that style."""
    first = lines[0][1]
    if first == "Model status":
        return _highs_list(source, lines, len(variables)), (_FULL, _HIGHS_FLOOR)
    if first == "Columns":
        return _highs_table(source, lines, variables), (_SHORT, ZERO)
    if first.startswith("Problem:"):
        return _all_named(source, _glpk_table(source), variables), (_SHORT, ZERO)
    if first.startswith("c Problem:"):
        return _in_order(source, _glpk_list(lines), variables), (_FULL, _HIGHS_FLOOR)
    if _CBC.match(first):
        return _cbc_list(source, lines[1:]), (_MEDIUM, _CBC_FLOOR)
    if first == "name,solution":  # CBC's CSV.
        pairs = [(number, " ".join(line.rsplit(",", 1))) for number, line in lines[1:]]
        return _pairs(source, pairs), (_MEDIUM, _CBC_FLOOR)
    if _CPLEX.match(source.text):
        return _all_named(source, _cplex_elements(source, variables), variables), (_FULL, ZERO)
    if _GUROBI_JSON.match(source.text):
        return _gurobi_objects(source), (_FULL, ZERO)
    if _OWN_TABLE.match(source.text):
        return _all_named(source, _own_table(source, lines), variables), (_FULL, ZERO)
    if "Number of columns and rows" in first:  # HiGHS's old style.
        block = takewhile(lambda own: own[1] != "Rows", lines[5:])
        numerals = [(number, line.split()[0]) for number, line in block]
        return _in_order(source, numerals, variables), (_FULL, ZERO)
    if len(lines) == len(variables) and all(len(line.split()) == 1 for _, line in lines):
        return _in_order(source, lines, variables), (_FULL, ZERO)
    return _pairs(source, [own for own in lines if not own[1].startswith(_HEADINGS)]), (_FULL, ZERO)


def _in_order(source: Source, numerals: _Lines, variables: Sequence[str]) -> _Values:
    """Values without names, each with its line, which are in the order of the model."""
    if not numerals:
        raise source.error(1, _NO_VALUES)
    if len(numerals) != len(variables):
        cause = f"it has {len(numerals):,} variables, and the model {len(variables):,}"
        raise source.error(numerals[-1][0], cause)
    return ((number, name, text) for (number, text), name in zip(numerals, variables, strict=True))


def _all_named(source: Source, values: _Values, variables: Sequence[str]) -> _Values:
    """The values of a style that leaves no variable out. If the names differ, the order counts."""
    listed, places = list(values), _places(variables)
    found = [places.get(name, places.get(_plain(name))) for _, name, _ in listed]
    if len(listed) < len(variables):
        variables = [name for name in variables if name != "Constant" and not _RANGE.match(name)]
    if None not in found and len(listed) >= max(len(variables), 1):
        return iter(listed)
    ordered = _in_order(source, [(number, text) for number, _, text in listed], variables)
    if any(j not in (None, places[name]) for j, name in zip(found, variables, strict=True)):
        return iter(listed)
    number, name, _ = listed[found.index(None)]
    source.doubt(number, f"{name[:40]!r} is no variable of the model, so values go by their order")
    return ordered


def _own_table(source: Source, lines: _Lines) -> _Values:
    """As ``--format csv`` writes it. Only a name may hold a comma, so cells count from the end."""
    if "x" not in (header := lines[0][1].split(",")):
        return
    place = header.index("x_exact" if "x_exact" in header else "x") - len(header)
    for number, line in lines[1:]:
        if len(cells := line.split(",")) < len(header):
            raise source.error(number, f"expected {len(header)} cells")
        yield number, ",".join(cells[1 : 2 - len(header)]).strip('"'), cells[place]


def _glpk_list(lines: _Lines) -> _Lines:
    """GLPK's raw style. A variable's line ends with its value, and for an LP with its dual too."""
    place = -1 if any(line.startswith("s mip") for _, line in lines) else -2
    return [(number, line.split()[place]) for number, line in lines if line.startswith("j ")]


def _glpk_table(source: Source) -> _Values:
    """GLPK's pretty style: an index, the name, a status and the value. A long name ends a line."""
    if (start := source.text.find("Column name")) < 0:
        return
    for line, match in _matches(source, _GLPK_ROW, start):
        yield line, match[1].strip(), match[2]


def _cbc_list(source: Source, lines: _Lines) -> _Values:
    """An index, the name, the value and its dual. Rows may come first, with their own indices."""
    columns, last = _Lines(), -1
    for number, line in lines:
        if not (match := re.fullmatch(r"[* ]*+([0-9]{1,9}) ++(.*)", line)):
            raise source.error(number, "expected an index, a name, a value and its dual")
        if int(match[1]) <= last:
            columns.clear()
        columns.append((number, match[2]))
        last = int(match[1])
    return _pairs(source, columns, extra=1)


def _cplex_elements(source: Source, variables: Sequence[str]) -> _Values:
    """CPLEX's XML. A name that CPLEX has altered for an LP file ends with # and its index."""
    known = set(variables)
    altered = {v.rpartition("#")[2]: v for v in variables if "#" in v and not _RANGE.match(v)}
    if "</CPLEXSolution>" not in source.text:
        raise source.error(source.line_at(len(source.text.rstrip())), _CUT_SHORT)
    for line, match in _matches(source, re.compile(r'<variable\s((?:\s*+\w++="[^"<]*+")*+)'), 0):
        fields = dict(re.findall(r'(\w++)="([^"]*+)"', match[1]))
        if (name := html.unescape(fields.get("name", ""))) not in known:
            name = altered.get(fields.get("index", ""), name)
        yield line, name, fields.get("value", "")


def _gurobi_objects(source: Source) -> _Values:
    """Gurobi's JSON has an object for each variable that is not zero."""
    document = read_json(source)
    if "ObjVal" not in source.text or not isinstance(objects := document.get("Vars", []), list):
        raise source.error(1, _NO_VALUES)
    for entry in objects:
        if not isinstance(entry, dict) or not {"VarName", "X"} <= entry.keys():
            raise source.error(0, "each entry of Vars needs a VarName and an X")
        yield 0, str(entry["VarName"]), str(entry["X"])


def _matches(
    source: Source, pattern: re.Pattern[str], start: int
) -> Iterator[tuple[int, re.Match[str]]]:
    """Each with the line in which it ends."""
    line = source.line_at(start)
    for match in pattern.finditer(source.text, start):
        line, start = line + source.text.count("\n", start, match.end()), match.end()
        yield line, match


def _pairs(source: Source, lines: _Lines, extra: int = 0) -> _Values:
    """A name may hold spaces. ``extra`` fields follow the value."""
    for number, line in lines:
        fields = _SCIP_NOTE.sub("", line).rsplit(None, 1 + extra)
        if len(fields) < 2 + extra:
            raise source.error(number, "expected the name of a variable, and its value")
        yield number, fields[0], fields[1]


def _highs_list(source: Source, lines: _Lines, size: int) -> _Values:
    """HiGHS's default style. In its sparse one the count is negative, and an index ends a line."""
    for k, (number, line) in enumerate(lines, 1):
        if line.startswith("# Dual"):
            break
        if heading := _COLUMNS.fullmatch(line):
            count = int(heading[1])
            if count > 0 and count != size:
                raise source.error(number, f"it has {count:,} variables, and the model {size:,}")
            if len(lines) < k + abs(count):
                raise source.error(lines[-1][0], _CUT_SHORT)
            return _pairs(source, lines[k : k + abs(count)], extra=count < 0)
    raise source.error(number, _NO_VALUES)


def _highs_table(source: Source, lines: _Lines, variables: Sequence[str]) -> _Values:
    """HiGHS's pretty style: an index, a status, two bounds, the value, its dual and the name."""
    rows = lines[2 : 2 + len(variables) + 1]
    if len(rows) <= len(variables) or rows[-1][1] != "Rows":
        cause = f"the table does not have the model's {len(variables):,} variables"
        raise source.error((rows or lines)[-1][0], cause)
    for number, line in rows[:-1]:
        if not (match := _TABLE_ROW.match(line)):
            raise source.error(number, "expected an index, two bounds, a value and a name")
        yield number, line[match.end() :], match[1]
