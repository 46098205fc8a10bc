"""Whether a certificate's problem is the caller's own: the same numbers, in the same order."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from exactgeo.certificates.checkers.schema import Refuted
from exactgeo.certificates.checkers.statement import value_text
from exactgeo.certificates.document import Certificate, to_json
from exactgeo.running import checkpoint
from predicates.coercion import entries, is_nested, read_numbers
from predicates.errors import InputError
from predicates.limits import MAX_PROOF_DIGITS
from predicates.points import read_any_points
from predicates.scalars import parse_number, to_rational

# The arrays imply the dimension, and eps only says how close the claim is.
_COMPARED_IF_GIVEN = ("dimension", "eps")


def require_same_problem(certificate: Certificate, given: Any) -> None:
    """Raise Refuted at the first difference. The certificate must be well formed.

    ``given`` is any of the forms that ``verify`` documents for its ``problem``.
    """
    checkpoint()
    if hasattr(type(given), "solve"):  # A LinearProgram states itself through its result.
        given = given.solve()
    if hasattr(type(given), "certificate") and (given := given.certificate) is None:
        raise InputError("problem is a result without a certificate, so it states no problem")
    if certificate.kind == "collection":
        _require_same_members(certificate, given)
    elif isinstance(given, Certificate) and given.kind == "collection":
        raise Refuted(f"the certificate holds one problem, and yours are {given.claim['count']}")
    else:
        stated = to_json(certificate._sections["problem"])
        _compare("problem", stated, _plain(_as_section(given, stated), "problem"))


def _require_same_members(collection: Certificate, given: Any) -> None:
    names = collection.problem["names"]
    if isinstance(given, Certificate) and given.kind == "collection":
        own_names, given = given.problem["names"], given.members()
    elif isinstance(given, Mapping):
        own_names, given = list(map(str, given)), list(given.values())
    else:
        own_names, given = names, entries(given) if is_nested(given) else [given]
    if len(given) != len(names):
        raise Refuted(
            f"the certificate holds {len(names):,} problems, and yours are {len(given):,}"
        )
    members = zip(names, own_names, collection.members(), given, strict=True)
    for number, (name, own_name, member, problem) in enumerate(members, 1):
        try:
            if name != own_name:
                raise Refuted(f"your problem in its place is named {own_name!r}")
            require_same_problem(member, problem)
        except Refuted as reason:
            raise Refuted(f"certificate {number} ({name!r}): {reason}") from None


def _as_section(given: Any, stated: Mapping[str, Any]) -> Mapping[str, Any]:
    """The caller's problem, under the keys that a certificate uses."""
    if isinstance(given, Certificate):
        return given._sections["problem"]
    if hasattr(given, "_generators") and hasattr(given, "_rows"):  # A Polytope has both forms.
        return dict((given._generators() if "points" in stated else given._rows()).stated())
    if isinstance(given, Mapping) and "type" not in given:  # GeoJSON has a type.
        section = dict(given)
        if "polytope" in section:
            section |= _as_section(section.pop("polytope"), stated)
        for key in section:
            if isinstance(stated.get(key), dict):
                section[key] = _as_section(section[key], stated[key])
        return section
    points = read_any_points(given, "problem")
    if "polygon" not in stated:
        return {"points": points}
    is_closed = len(points) > len(stated["polygon"]) and (
        points[0].rationals() == points[-1].rationals()
    )
    return {"polygon": points[:-1] if is_closed else points}


def _plain(value: Any, name: str) -> Any:
    """The value in JSON's types. An infinite bound is a missing one."""
    if isinstance(value, Mapping):
        return {key: _plain(member, f"{name}.{key}") for key, member in value.items()}
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if value is None or (isinstance(value, float) and math.isinf(value)):
        return None
    if isinstance(value, str):
        return value
    try:
        table = read_numbers(value, name, may_be_empty=True)
        return to_json(table)
    except InputError:
        if not is_nested(value):
            raise
        return [_plain(member, f"{name}[{k}]") for k, member in enumerate(entries(value))]


def _compare(name: str, stated: Any, given: Any) -> None:
    if type(stated) is type(given) and stated == given:
        return
    if isinstance(stated, dict) and isinstance(given, dict):
        for key in sorted(stated | given, key=lambda key: key in _COMPARED_IF_GIVEN):
            _compare_member(f"{name}.{key}", stated.get(key), given.get(key), key)
    elif isinstance(stated, list) and isinstance(given, list):
        if len(stated) != len(given):
            raise Refuted(f"{name} has {len(stated):,} entries, and yours has {len(given):,}")
        for k, pair in enumerate(zip(stated, given, strict=True)):
            _compare(f"{name}[{k}]", *pair)
    elif isinstance(stated, list) and len(stated) == 1:  # A vector stands for a single column.
        _compare(name, stated[0], given)
    elif _number(stated) is None or _number(stated) != _number(given):
        raise Refuted(f"{name} is {value_text(stated)}, and yours is {value_text(given)}")


def _compare_member(name: str, stated: Any, given: Any, key: str) -> None:
    if stated is not None and given is not None:
        _compare(name, stated, given)
    elif key not in _COMPARED_IF_GIVEN and not (_is_default(stated) and _is_default(given)):
        owner = "the certificate has" if given is None else "only yours has"
        raise Refuted(f"{owner} {name}" + ", which yours lacks" * (given is None))


def _is_default(value: Any) -> bool:
    """Whether the value says what leaving it out does: no rows, no bounds, or a flag not set."""
    if isinstance(value, list):
        return all(map(_is_default, value))
    return value is None or value is False


def _number(value: Any) -> Any:
    """The value of a numeral or an index, or else None."""
    try:
        if isinstance(value, str):
            return parse_number(value, MAX_PROOF_DIGITS)
        return to_rational(value) if type(value) is int else None
    except InputError:
        return None
