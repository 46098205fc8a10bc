"""Copy the sources of the core into a folder, in the form that Cython reads.

The sources are plain Python. A *compiled* module has a ``.pxd`` file beside it, which gives its C
types. An *inline* module holds small functions of doubles, which every compiled module gets its own
copy of, since a call between modules would cost more than they do.
"""

import ast
import inspect
import math
import re
import sys
from importlib import import_module
from pathlib import Path
from types import FunctionType, ModuleType

ROOT = Path(__file__).resolve().parents[1]
INLINE = [f"predicates.kernels{name}" for name in ("", ".balls", ".wide", ".estimates")]
# What the inline modules are made from, besides themselves.
_GENERATORS = ["predicates.formulas", "predicates.kernels.deriving"]

_C_TYPES = {
    "bool": "bint",
    "int": "Py_ssize_t",
    "float": "double",
    "Pair": "(double, double)",
    "Triple": "(double, double, double)",
}
_PRELUDE = """\
cimport cython
from libc.stdint cimport int8_t, int64_t, uint8_t
ctypedef Py_ssize_t index
cdef extern from "arithmetic.h":
    ctypedef void vectorised
"""


def compiled_modules() -> list[str]:
    found = (path for top in ("predicates", "exactgeo") for path in (ROOT / top).rglob("*.pxd"))
    return sorted(".".join(path.relative_to(ROOT).with_suffix("").parts) for path in found)


def path_of(module: str, suffix: str = ".py") -> Path:
    """The file of a module, relative to the root."""
    path = Path(*module.split("."))
    return (path / "__init__" if (ROOT / path).is_dir() else path).with_suffix(suffix)


def sources() -> list[Path]:
    """Every file that the binaries depend on."""
    paths = [path_of(module) for module in (*INLINE, *_GENERATORS, *compiled_modules())]
    return paths + [path_of(module, ".pxd") for module in compiled_modules()]


def stage(folder: Path) -> None:
    # The package's own __init__ would import NumPy, which the build has no need of.
    package = sys.modules["predicates"] = ModuleType("predicates")
    package.__path__ = [str(ROOT / "predicates")]
    for module in INLINE:
        _write(folder / path_of(module, ".pxd"), _inline_declarations(module))
    for module in compiled_modules():
        source, declarations = (
            (ROOT / path_of(module, suffix)).read_text("utf-8") for suffix in (".py", ".pxd")
        )
        _write(folder / path_of(module), _for_cython(_with_literals(source)))
        _write(folder / path_of(module, ".pxd"), _PRELUDE + _with_tuples(declarations))
        for parent in path_of(module).parents[:-1]:
            _write(folder / parent / "__init__.py", "")


def _for_cython(source: str) -> str:
    """Imports from within the core are made at compile time. Every line keeps its number."""
    core = "|".join(map(re.escape, INLINE + compiled_modules()))
    source = re.sub(rf"(?m)^from ({core}) import", r"from cython.cimports.\1 import", source)
    source = re.sub(r"(?m)(^from predicates.threads import|,) nogil$", _import_of_nogil, source)
    return re.sub(r"(?m)^@kernel$", "", source)


def _import_of_nogil(found: re.Match[str]) -> str:
    return "; " * (found[1] == ",") + "from cython import nogil"


def _with_tuples(declarations: str) -> str:
    """Cython does not take an alias of a tuple type for the type itself."""
    return re.sub(r"\b(Pair|Triple)\b", lambda alias: _C_TYPES[alias[0]], declarations)


def _with_literals(source: str) -> str:
    """Put the value of each private constant that is a number in place of its name."""
    lines, constants = source.split("\n"), dict[str, float]()
    for number, line in enumerate(lines):
        if re.fullmatch(r"_[A-Z_, ]+= ([-+*/<() .,\d_]|range)+", line):
            exec(line, {}, constants)
            lines[number] = ""
    return re.sub(
        r"\b_[A-Z_]+\b",
        lambda name: f"({constants[name[0]]})" if name[0] in constants else name[0],
        "\n".join(lines),
    )


def _constants(constants: dict[str, float]) -> str:
    def declaration(name: str, value: float) -> str:
        if isinstance(value, int):
            return f'    Py_ssize_t {name} "((Py_ssize_t) {value})"\n'
        literal = value.hex() if math.isfinite(value) else "HUGE_VAL" if value > 0 else "NAN"
        return f'    double {name} "({literal})"\n'

    return "".join(declaration(*constant) for constant in constants.items())


def _inline_declarations(name: str) -> str:
    """An inline module as a ``.pxd`` file. Its annotations give the C types."""
    # From Python 3.14 on, a module with annotations has a function __annotate__.
    members = {k: v for k, v in vars(import_module(name)).items() if not k.startswith("__")}
    constants = {k: v for k, v in members.items() if k.isupper() and type(v) in (int, float)}
    parts = ["# cython: infer_types=True, cdivision=True", _PRELUDE + _constants(constants)]
    parts += [f"ctypedef {_C_TYPES[alias]} {alias}" for alias in ("Pair", "Triple")]
    for key, member in members.items():
        if isinstance(member, FunctionType) and member.__module__ == name:
            parts.append(
                _inline_function(getattr(member, "source", 0) or inspect.getsource(member))
            )
        elif isinstance(member, FunctionType) and member.__module__ in INLINE:
            parts.append(f"from {member.__module__} cimport {key}")
    return "\n".join(parts) + "\n"


def _inline_function(source: str) -> str:
    """A local is a double, unless its name is that of a truth value or it holds a wide ball."""
    [function] = ast.parse(source).body
    parameters = [f"{_C_TYPES[ast.unparse(p.annotation)]} {p.arg}" for p in function.args.args]
    result = _C_TYPES[ast.unparse(function.returns)]
    types = {
        name.id: "bint" if name.id.startswith(("is_", "are_")) else "double"
        for node in ast.walk(function)
        if isinstance(node, ast.Assign) and not re.match("wide_|exact_", ast.unparse(node.value))
        for name in ast.walk(node.targets[0])
        if isinstance(name, ast.Name)
    }
    lines = [f"cdef inline {result} {function.name}({', '.join(parameters)}) noexcept nogil:"]
    lines += [f"cdef {kind} {name}" for name, kind in types.items()]
    lines += map(ast.unparse, function.body[1:] if ast.get_docstring(function) else function.body)
    return "\n".join(lines).replace("\n", "\n    ")


def _write(path: Path, text: str) -> None:
    """A file that has not changed keeps its date, so that it is not compiled again."""
    if not path.exists() or path.read_text("utf-8") != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
