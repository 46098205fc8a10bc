"""Write api.md from the docstrings. Run it as ``python -m docs.reference``."""

import importlib
import inspect
import re
from pathlib import Path

MODULES = ("exactgeo", "exactgeo.batch", "exactgeo.certify", "exactgeo.testing")
MADE_BY_USERS = ("Polytope", "AlgebraicField", "AuditField")
PAGE = Path(__file__).with_name("api.md")


def page():
    parts = ["# API reference", "`python -m docs.reference` writes this page from the docstrings."]
    for module in map(importlib.import_module, MODULES):
        parts.append(f"## {module.__name__}")
        for name in sorted(module.__all__, key=lambda name: (name[0].isupper(), name)):
            if not inspect.ismodule(value := getattr(module, name)):
                parts += entry(name, value)
    return "\n\n".join(filter(None, parts)) + "\n"


def entry(name, value):
    if not callable(value):
        return [f"### {name}", ", ".join(f"`{item}`" for item in value)]
    if not inspect.isclass(value):
        return [f"### {name}", f"`{name}{signature(value)}`", markdown(value.__doc__)]
    bases = [base.__name__ for base in value.__mro__[1:] if is_public(base)]
    call = f"`{name}{signature(value)}`" if name in MADE_BY_USERS else ""
    parts = [f"### {name}", call, markdown(value.__doc__)]
    parts += [f"It extends `{base}`." for base in bases[:1]]
    members = {}
    for owner in value.__mro__:
        if owner is not value and (is_public(owner) or not owner.__module__.startswith("exactgeo")):
            continue
        members = vars(owner) | members
    for key, member in members.items():
        function = getattr(member, "fget", None) or getattr(member, "func", None)
        if key[0] != "_" and (function or inspect.isroutine(getattr(value, key))):
            call = "" if function else signature(getattr(value, key))
            if text := (function or getattr(value, key)).__doc__:
                parts.append(f"**`{name}.{key}{call}`** {markdown(text)}")
    return parts


def is_public(kind):
    return getattr(importlib.import_module(MODULES[0]), kind.__name__, None) is kind


def signature(function):
    """Without annotations, whose text differs between versions of Python."""
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def markdown(docstring):
    """NumPy's sections become lists, and examples a block of code."""
    first, *sections = re.split(r"\n\n(\w+)\n-+\n", inspect.cleandoc(docstring or ""))
    parts = [first.replace("``", "`")]
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title == "Examples":
            parts.append(f"```python\n{body}\n```")
            continue
        rows = []
        for item in re.split(r"\n(?! )", body.replace("``", "`")):
            head, *lines = map(str.strip, item.split("\n"))
            names, _, kind = head.partition(" : ")
            rows.append(
                f"- `{names}`" + f" ({kind})" * bool(kind) + ": " * bool(lines) + " ".join(lines)
            )
        parts += [f"{title}:", "\n".join(rows)]
    return "\n\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
