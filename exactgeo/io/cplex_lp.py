"""Read CPLEX's LP format, which HiGHS, SCIP, Gurobi, GLPK, PuLP and Pyomo also write.

The format lets no name hold a sign, so ``a-b`` is a difference. Gurobi and SCIP write names as they
are, with spaces between all tokens. A file that starts with the comment of either is therefore read
as *spaced* first, where a name runs to the next space, and only if that fails in the plain way.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NoReturn

from gmpy2 import mpq

from exactgeo.io.lp_draft import ONE, ZERO, Draft, Sides, first_reading
from exactgeo.io.source import Source
from exactgeo.linear.sparse.program import require_size
from predicates.errors import InputError

SENSE = r"(?:max|min)(?:imi[sz]e|imum)?"
_START = r"[^\s+\-<>=:*^\[\]\\]"
# Between brackets, a name may hold anything. Between round ones it may hold no space.
_NAME = rf"""{_START}(?:[^\s+\-<>=:*^\\\[(]++
    | \[(?:[^\n\[\]]|\[[^\n\[\]]{{0,255}}+\]){{0,255}}+\]
    | \((?:[^\s()]|\([^\s()]{{0,255}}+\)){{0,255}}+\) | [\[(])"""
_SPACED_NAME = rf"{_START}(?:\[[^\n\[\]]{{0,255}}+\]|[^\s:]|:(?!\s))"
# A keyword starts a line. Before a colon, a relation or the word free, it is a name.
_TOKEN = r"""(?P<newline>\n) | \\[^\n]*
    | ^{indent}(?P<section>subject[ \t]+to|such[ \t]+that|s\.t\.|st\.?|bounds?|user[ \t]+cuts
        |lazy[ \t]+constraints(?:[ \t]+[123](?=[ \t]*$))?|general[ \t]+constraints|pwlobj
        |generals?|gen|integers?|binary|binaries|bin|semi-continuous|semis?|sos|end)
        (?=\s|\\|\Z)(?![ \t]*+(?:[:<>=]|free\b))
    | (?P<label>{name}{{0,560}}+)[ \t]*+:
    | (?P<misspelt>[0-9.]++[,/][0-9]++){end}
    | (?P<number>(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]++)?){end}
    | (?P<name>{name}*+)
    | (?P<relation><=|=<|>=|=>|==|[<>=]) | (?P<implies>->) | (?P<sign>[+-]) | (?P<other>\S)"""
_SPACED = re.compile(r"(?:\s|\\.*+)*?\\ (?:LP format - for model browsing|SCIP STATISTICS)")
_INNER_SIGN = re.compile(r"^[^\\\n]*?\w(?<![0-9.][eE])[+-](?=\w)", re.MULTILINE)
_GLPK_CONSTANT = re.compile(r"\\\* constant term = (\S{1,40}) \*\\")
_WAYS = {"<=": 1, "=<": 1, "<": 1, ">=": -1, "=>": -1, ">": -1, "=": 0, "==": 0}
_INFINITY = ("inf", "infinity")
_TITLE = re.compile(r"\\\s*Problem name\s*:[ \t]*(.*)", re.IGNORECASE)


def read_cplex_lp(source: Source) -> Draft:
    styles = (True, False) if _SPACED.match(source.text, 0, 2000) else (False,)
    readers = [_LpReader(source, is_spaced) for is_spaced in styles]
    draft = first_reading(source, readers)
    if draft is not readers[0] and (found := _INNER_SIGN.search(source.text)):
        draft.line, cause = source.line_at(found.end()), f"line {readers[0].line} lacks spaces"
        draft.doubt("spaces", f"a sign within a word parts two terms here, because {cause}")
    return draft


class _LpReader(Draft):
    """``kind`` and ``text`` are those of the next token, and ``line`` is its line."""

    def __init__(self, source: Source, is_spaced: bool) -> None:
        super().__init__(source)
        if title := _TITLE.search(source.text, 0, 1000):
            self.name = title[1].strip()
        self._tokens = _tokens(source.text, is_spaced)
        self._odd_names: dict[str, int] = {}
        self.kind = self.text = ""
        self._last_line = self._entries = 0
        self._labels = set[str]()
        self._advance()

    def read(self) -> None:
        if self.kind != "name" or not re.fullmatch(SENSE, self.text, re.IGNORECASE):
            self._fail("Minimize or Maximize, as CPLEX's LP format starts")
        self.maximize = self._advance().lower().startswith("max")
        if self.kind == "label":
            self._advance()
        self.cost, self.constant = self._sum()
        while self.kind == "section" and (section := self.text.lower()) != "end":
            self._advance()
            while self.kind not in ("section", "nothing"):
                if section.startswith("bound"):
                    self._bound()
                elif section in ("sos", "pwlobj") or re.match(r"general\s", section):
                    raise InputError(
                        f"the section {section.upper()} is no part of a linear program"
                    )
                elif section.startswith(("gen", "int", "bin", "semi")):
                    self._discrete(section)
                else:
                    self._constraint()
        if self.kind == "nothing":
            raise InputError("the file ends before End: is it cut short?")
        if self.kind != "section":
            self._fail("+, - or Subject To")
        self._advance()
        if self.kind != "nothing":
            self._fail("nothing after End")
        self._name_other_rows()
        lower, upper = self.bounds
        for name, j in self.variables.items():
            if j not in lower and (upper.get(j) or 0) < 0:
                reading = f"its lower bound stays 0: write -inf <= {name} to lift it"
                self.doubt("negative", f"{name!r} has a negative upper bound, and {reading}")
        self._doubt_names()
        if found := _GLPK_CONSTANT.search(self.source.text):
            self.line = self.source.line_at(found.start())
            cause = f"GLPK put the objective's constant {found[1]} in a comment, so it is left out"
            self.doubt("constant", f"{cause}: write it into the objective to count it")

    def variable(self, name: str) -> int:
        if name not in self.variables and not name.isidentifier():
            self._odd_names[name] = self._last_line
        return super().variable(name)

    def _doubt_names(self) -> None:
        """A name may be a formula that somebody typed."""
        for name, line in self._odd_names.items():
            self.line = line
            if name.count("(") != name.count(")"):
                self.doubt("name", f"{name!r} is read as a name, since brackets group no terms")
            elif name[0].isdigit() or not _token(False).fullmatch(name):
                parts = {text for kind, text, _ in _tokens(name, False) if kind == "name"}
                if parts and parts <= self.variables.keys():
                    self.doubt(
                        "name", f"{name!r} is read as one name: add spaces if it is a formula"
                    )

    def _label(self) -> str:
        if self.text in self._labels:
            self.doubt("label", f"two rows are called {self.text!r}, and both count")
        self._labels.add(self.text)
        return self._advance()

    def _name_other_rows(self) -> None:
        """A row without a label is named by its place, in a way that no label has taken."""
        for i, label in enumerate(self.rows):
            if not label:
                self.rows[i] = f"c{i + 1}"
                while self.rows[i] in self._labels:
                    self.rows[i] += "_"

    def _constraint(self) -> None:
        """A sum between two limits, or beside one."""
        i = self.add_row(self._label() if self.kind == "label" else "")
        limits, start = [], self._signed_number()
        if start is not None and self.kind == "relation" and start.lstrip("+-"):
            limits, start = [(start, -self._relation())], None
        terms, constant = self._sum(start)
        if self.kind == "relation" and limits and not terms:
            self._fail("a variable")
        if not limits or self.kind == "relation":
            limits.append(self._limit())
        self._require_line_end()
        self._apply(limits, self.row_limits, i, constant)
        for j, coefficient in terms.items():
            self.columns[j][i] = coefficient
        self._entries += len(terms)
        require_size(self._entries, "nonzeros")

    def _bound(self) -> None:
        limits = []
        if (start := self._signed_number()) is not None:
            limits.append((start, -self._relation()))
        if self.kind != "name":
            self._fail("a variable")
        j = self.variable(self._advance())
        if not limits and self.text.lower() == "free":
            self._advance()
            limits = [("-inf", -1), ("inf", 1)]
        elif not limits or self.kind == "relation":
            limits.append(self._limit())
        self._apply(limits, self.bounds, j, ZERO)

    def _discrete(self, section: str) -> None:
        if self.kind != "name":
            self._fail("a variable")
        j, (lower, upper) = self.variable(self.text), self.bounds
        if section.startswith("semi"):
            self.discrete[j] = self.line, "semi-continuous"
        self.discrete.setdefault(j, (self.line, "integer"))
        if section.startswith("bin"):
            lower[j] = max(lower.get(j) or ZERO, ZERO)
            upper[j] = ONE if upper.get(j) is None else min(upper[j], ONE)
        self._advance()

    def _sum(self, start: str | None = None) -> tuple[dict[int, mpq], mpq]:
        """The coefficients and the constant. ``start`` is a sign or number that is read already."""
        terms, constant = dict[int, mpq](), ZERO
        numeral = self._signed_number() if start is None else start
        if numeral is None and self.kind != "name":
            return terms, constant
        while True:
            is_bare = numeral in (None, "+", "-")
            value = self.numerals[f"{numeral or ''}1" if is_bare else str(numeral)]
            if self.text == "*" and not is_bare:
                self._advance()
                is_bare = True
            if self.kind == "name":
                j = self.variable(self._advance())
                terms[j] = terms[j] + value if j in terms else value
            elif is_bare:
                self._fail("a number or a variable")
            elif self.kind == "number" and self.line == self._last_line:
                self._fail("a variable, whose name cannot start with a digit or a point")
            else:
                constant += value
            if self.kind != "sign":
                return terms, constant
            numeral = self._signed_number()

    def _signed_number(self) -> str | None:
        """Any signs, as one, and the number that follows them if one does. None if neither."""
        sign = ""
        while self.kind == "sign":
            sign = "+" if (self._advance() == "-") == (sign == "-") else "-"
        if self.kind == "number" or (self.kind == "name" and self.text.lower() in _INFINITY):
            return sign + self._advance()
        return sign or None

    def _relation(self) -> int:
        if self.kind != "relation":
            self._fail("<=, >= or =")
        return _WAYS[self._advance()]

    def _limit(self) -> tuple[str, int]:
        way, numeral = self._relation(), self._signed_number()
        if numeral is None or numeral in "+-":
            self._fail("a number")
        return numeral, way

    def _apply(self, limits: list[tuple[str, int]], sides: Sides, key: int, constant: mpq) -> None:
        if len(limits) == 2 and limits[0][1] * limits[1][1] >= 0:
            self.line = self._last_line
            raise InputError("the two relations of a range must both be <=, or both >=")
        line, self.line = self.line, self._last_line
        for numeral, way in limits:
            end = self.limit(numeral, way)
            for side in sides[way > 0 : 1 + (way >= 0)]:
                side[key] = None if end is None else end - constant
        self.line = line

    def _require_line_end(self) -> None:
        """Otherwise a term after the right side would pass for the start of the next row."""
        if self.line == self._last_line and self.kind not in ("label", "nothing"):
            self._fail("the line to end after the right side, which must be one number")

    def _advance(self) -> str:
        text, self._last_line = self.text, self.line
        self.kind, self.text, self.line = next(self._tokens, ("nothing", "", self.line))
        return text

    def _fail(self, expected: str) -> NoReturn:
        if self.text in ("[", "^", "->"):
            feature = "an indicator constraint" if self.text == "->" else "a quadratic term"
            raise InputError(f"{feature} is no part of a linear program")
        if self.kind == "misspelt":
            raise InputError(f"{self.text[:40]!r} is no number here: write a decimal with a point")
        found = "the end of the file" if self.kind == "nothing" else repr(self.text[:40])
        if self.kind in ("label", "section") and self.line > self._last_line:
            self.line, found = self._last_line, "the end of the line"
        raise InputError(f"expected {expected}, but found {found}")


@cache
def _token(is_spaced: bool) -> re.Pattern[str]:
    spaced = {"indent": "", "name": _SPACED_NAME, "end": r"(?!\S)"}
    plain = {"indent": r"[ \t]*+", "name": _NAME, "end": ""}
    flags = re.VERBOSE | re.IGNORECASE | re.MULTILINE
    return re.compile(_TOKEN.format_map(spaced if is_spaced else plain), flags)


def _tokens(text: str, is_spaced: bool) -> Iterator[tuple[str, str, int]]:
    """An indented keyword is a name if the file uses it as one elsewhere."""
    line, token, names = 1, _token(is_spaced), None
    for match in token.finditer(text):
        if (kind := match.lastgroup) == "newline":
            line += 1
        elif kind == "section" and match[0][0] in " \t":
            names = names or {other["name"] for other in token.finditer(text)}
            yield "name" if match[kind] in names else kind, match[kind], line
        elif kind:
            yield kind, match[kind], line
