"""Refuse before the work a destination that would fail, or would destroy a file, after it."""

import argparse
import os
import re
from collections.abc import Collection

from exactgeo.io.formats import LAYERS, suffix_of
from exactgeo.problems.record import ProblemKind
from predicates.errors import InputError

_PICTURES = (".png", ".svg", ".pdf")
# Suffixes that promise a format. A file of another content must not get one of them.
_PROMISING = re.compile(
    r"3mf|7z|arrow|avro|bmp|bz2|dae|db|dbf|dgn|doc|docx|dwg|dxf|e57|ext|fbx|feather|fgb|gdb|gif|"
    r"glb|geojsonl|geojsons|geoparquet|gltf|gml|gpkg|gpx|gz|h5|hdf5|htm|html|ine|ipc|jpeg|jpg|"
    r"jsonl|kml|kmz|las|laz|lp|mat|mif|mps|msh|nc|ndjson|npy|npz|obj|ods|off|orc|parquet|pcd|pdf|"
    r"pickle|pkl|ply|png|prj|pts|rds|shp|shx|sqlite|step|stl|stp|svg|tab|tar|tif|tiff|toml|"
    r"topojson|tsv|vtk|vtp|vtu|wkb|wrl|x3d|xls|xlsb|xlsm|xlsx|xml|xyz|xz|yaml|yml|zip|zst"
)


def output_format(command: ProblemKind, options: argparse.Namespace) -> str:
    """The format that is asked for, or that the suffix of ``--output`` implies, or "text"."""
    suffix, known = suffix_of(options.output), command.formats
    implied = "cdd" if suffix in command.writers else suffix[1:]
    kind: str = options.format or (implied if implied in (*known, "cdd") else "text")
    if _PROMISING.fullmatch(suffix[1:]) and kind != implied:
        if implied in (*known, "cdd"):
            raise InputError(f"--output {options.output} would not be the {kind} that is asked for")
        offered = ", ".join([*(f".{name}" for name in known[1:]), *command.writers])
        advice = "pictures go to --plot" if suffix in _PICTURES else f"use {offered} or .txt"
        raise InputError(f"--output {options.output}: {command.name} writes no {suffix}: {advice}")
    return kind


def check_destinations(command: ProblemKind, options: argparse.Namespace) -> None:
    if options.certificate is not None and options.mode == "float":
        raise InputError("float mode gives no certificate: drop --certificate or --mode float")
    if options.certificate == "-":
        raise InputError("--certificate needs a file: standard output carries the answer")
    if options.plot is not None:
        from exactgeo.plot import require_matplotlib

        if suffix_of(options.plot) not in _PICTURES:
            raise InputError(f"--plot {options.plot} must end in {', '.join(_PICTURES)}")
        require_matplotlib()
    paths = [(flag, getattr(options, flag)) for flag in ("certificate", "output", "plot")]
    if (kind := output_format(command, options)) in LAYERS:
        paths += (("output", path) for path in _layer_files(kind, options.output))
    taken = {} if options.file == "-" else {options.file: "the input"}
    if breaklines := getattr(options, "breaklines", None):
        taken[breaklines] = "the breaklines"
    for given in [name for name in taken if suffix_of(name) == ".shp"]:
        taken |= dict.fromkeys(_sidecars(given), f"a part of {taken[given]}")
    for flag, path in paths:
        if path not in (None, "-"):
            require_free(f"--{flag}", path, taken)
            taken[path] = f"the file of --{flag}"
    if kind == "gpkg" and os.path.isfile(options.output):
        from exactgeo.io.layers import layer_names

        own = os.path.splitext(os.path.basename(options.output))[0]
        if others := set(layer_names(options.output)) - {own}:
            raise InputError(f"--output {options.output} would lose its layer {min(others)!r}")


def require_free(flag: str, path: str, taken: dict[str, str]) -> None:
    """``taken`` says what each file is that must not be written over."""
    for other, role in taken.items():
        if _is_same_file(path, other):
            raise InputError(f"{flag} {path} would overwrite {role}")
    real = os.path.realpath(path)
    if os.path.isdir(real) or not os.path.isdir(os.path.dirname(real)):
        raise InputError(f"{flag} {path} is not a file in a folder that exists")


def _is_same_file(first: str, second: str) -> bool:
    """The disk knows which names are one file. Of two new names, it cannot yet be asked."""
    if os.path.exists(first) or os.path.exists(second):
        return os.path.exists(first) and os.path.exists(second) and os.path.samefile(first, second)
    return os.path.realpath(first).casefold() == os.path.realpath(second).casefold()


def _layer_files(kind: str, path: str | None) -> Collection[str]:
    """The further files that a layer is written to."""
    from exactgeo.io.layers import require_pyogrio

    if path is None or suffix_of(path) != f".{kind}":
        raise InputError(f"--format {kind} needs --output with a file that ends in .{kind}")
    require_pyogrio()
    return _sidecars(path) if kind == "shp" else []


def _sidecars(path: str) -> list[str]:
    from exactgeo.io.layers import SIDECARS, sidecar

    return [str(sidecar(path, suffix)) for suffix in SIDECARS]
