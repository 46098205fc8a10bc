"""Ways to corrupt a certificate's document."""

import copy
from fractions import Fraction


def places(value, path=()):
    """The path of every value in the document, containers included."""
    members = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else ()
    )
    for key, member in members:
        yield (*path, key), member
        yield from places(member, (*path, key))


def replaced(document, path, value):
    forged = inner = copy.deepcopy(document)
    for key in path[:-1]:
        inner = inner[key]
    if value is ...:
        del inner[path[-1]]
    else:
        inner[path[-1]] = value
    return forged


def nudged(document, *sections):
    """Each document that differs by a hair in one number, or by one in one index."""
    for path, value in places(document):
        if path[0] in sections and type(value) is int:
            yield from ((path, replaced(document, path, value + step)) for step in (-1, 1))
        elif path[0] in sections and type(value) is str and value[-1].isdigit():
            for step in (Fraction(-1, 10**40), Fraction(1, 10**40)):
                yield path, replaced(document, path, str(Fraction(value) + step))


def malformed(document):
    """Each document in which one value has been replaced by rubbish."""
    rubbish = [None, True, 1.5, -1, 10**30, "", "x", "nan", "1/0", "1e999999999", [[[]]], {"a": 1}]
    for path, _ in places(document):
        yield from ((path, replaced(document, path, value)) for value in rubbish)
