"""The public surface of the installed package: ``python tests/surface.py`` prints it as JSON."""

import importlib
import inspect
import json
import re

MODULES = (
    *("exactgeo", "exactgeo.batch", "exactgeo.certify", "exactgeo.testing"),
    *("predicates", "exactgeo_check"),
)
MADE_BY_USERS = ("Polytope", "AlgebraicField", "AuditField", "Certificate", "Report", "StageCounts")


def parameters(function):
    """The name, the kind and the default of each."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else _text(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _text(value):
    return re.sub(r" at 0x\w+", "", repr(value))


def names():
    """Each public name, with its parameters if it is called, or else with None."""
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            is_called = inspect.isfunction(value) or name in MADE_BY_USERS
            found[path] = parameters(value) if is_called else None
            for owner in reversed(value.__mro__) if inspect.isclass(value) else ():
                if owner.__module__.startswith(("exactgeo", "predicates")):
                    for key in [*vars(owner), *inspect.get_annotations(owner)]:
                        if not key.startswith("_"):
                            member = getattr(value, key, None)
                            is_method = inspect.isroutine(member) and callable(member)
                            found[f"{path}.{key}"] = parameters(member) if is_method else None
    return found


def flags():
    """Each flag and positional argument of each command, with its choices."""
    from exactgeo.cli import _parser

    [commands] = _parser()._subparsers._group_actions
    return {
        f"{command} {flag}": sorted(action.choices or ())
        for command, parser in commands.choices.items()
        for action in parser._actions
        for flag in action.option_strings or [action.dest]
    }


if __name__ == "__main__":
    sections = (
        f'"{title}": {{\n'
        + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(entries.items()))
        + "\n}"
        for title, entries in (("names", names()), ("flags", flags()))
    )
    print("{" + ",\n".join(sections) + "}")
