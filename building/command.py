"""The build step that compiles all of the core, or none of it.

With EXACTGEO_BUILD=checked, the binaries check every index. With that or EXACTGEO_BUILD=required,
a failure to compile fails the install. Otherwise the package then runs interpreted.
"""

import json
import os
import re
import subprocess
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

from building.staging import ROOT, compiled_modules, path_of, sources, stage

_BUILD = os.environ.get("EXACTGEO_BUILD", "")
_STAGE = Path("build", "checked" if _BUILD == "checked" else "plain")
# The code behind Cython's memoryviews, which each module would otherwise repeat.
_SHARED = "predicates.kernels._cython"
_STAMP = ROOT / "predicates" / "kernels" / "built.json"

_DIRECTIVES = {
    "annotation_typing": False,
    "auto_pickle": False,
    "binding": False,
    "boundscheck": _BUILD == "checked",
    "cdivision": True,
    "infer_types": True,
    "initializedcheck": _BUILD == "checked",
    "wraparound": False,
}
# The error bounds count one rounding for each operation, in the order of the source.
_FLAGS = ["-O3", "-g0", "-fno-fast-math", "-ffp-contract=off", "-fno-trapping-math", "-w"]
_GCC_FLAGS = ["--param=vect-max-version-for-alias-checks=50", "-finline-limit=1000"]
# Flags of the user's that a later flag cannot undo. Given to the linker, the first ones would make
# the whole process flush small numbers to zero.
_UNSAFE = re.compile(
    r"-Ofast|-f(fast-math|unsafe-math.*|single-precision.*|fp-model.*)|-m(daz-ftz|pc\d+|fpmath=387)"
)


def extensions() -> list[Extension]:
    return [
        Extension(name, [], optional=not _BUILD, include_dirs=["building"])
        for name in (_SHARED, *compiled_modules())
    ]


class BuildCore(build_ext):
    def run(self) -> None:
        in_place = self.inplace
        if in_place:
            _STAMP.unlink(missing_ok=True)
            for extension in self.extensions:
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
        digests = {path.as_posix(): zlib.crc32((ROOT / path).read_bytes()) for path in sources()}
        super().run()
        if in_place and self.extensions:
            _STAMP.write_text(json.dumps(digests))

    def build_extensions(self) -> None:
        flags = self._strict_flags()
        try:
            self._try_compiler(flags)
            stage(_STAGE)
            self._translate()
            for extension in self.extensions:
                extension.sources = [str(_STAGE / path_of(extension.name, ".c"))]
                extension.extra_compile_args = flags
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                list(pool.map(self.build_extension, self.extensions))
        except (BaseError, CCompilerError, OSError) as error:
            if _BUILD:
                raise
            self.warn(f"the core is not compiled, so exactgeo will run interpreted: {error}")
            for extension in self.extensions:  # Compiled modules can only call each other.
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
            self.extensions = []

    def build_extension(self, extension: Extension) -> None:
        """Each kind of build keeps its own C files, so dates alone do not tell what is current."""
        note = Path(self.build_temp, f"{extension.name}.txt")
        recipe = repr([extension.sources, getattr(self.compiler, "compiler_so", 0), _FLAGS])
        if not note.exists() or note.read_text() != recipe:
            Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
        super().build_extension(extension)
        note.write_text(recipe)

    def _strict_flags(self) -> list[str]:
        if self.compiler.compiler_type == "msvc":
            return ["/fp:strict"]
        for command in (self.compiler.compiler_so, self.compiler.linker_so):
            command[:] = [word for word in command if not _UNSAFE.fullmatch(word)]
        return _FLAGS + _GCC_FLAGS * (sys.platform == "linux")

    def _try_compiler(self, flags: list[str]) -> None:
        """Fail before Cython has spent its time, if there is no compiler or no Python.h."""
        probe = Path(self.build_temp, "probe.c")
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.write_text('#include <Python.h>\n#include "arithmetic.h"\n')
        self.compiler.compile(
            [str(probe)], self.build_temp, include_dirs=["building"], extra_postargs=flags
        )

    def _translate(self) -> None:
        """Run Cython on the modules whose C is out of date, in a process for each core."""
        from Cython.Build.Dependencies import create_dependency_tree
        from Cython.Compiler.Main import Context

        def cython(arguments: list[str]) -> None:
            subprocess.run([sys.executable, "-m", "cython", *arguments], cwd=_STAGE, check=True)

        tree = create_dependency_tree(Context([str(_STAGE)], {}), quiet=True)
        stale = [
            str(path)
            for path in map(path_of, compiled_modules())
            if not (output := (_STAGE / path).with_suffix(".c")).exists()
            or output.stat().st_mtime <= tree.newest_dependency(str(_STAGE / path))[0]
        ]
        options = ["-3", "-I.", f"--shared={_SHARED}"]
        options += [f"-X{name}={value}" for name, value in _DIRECTIVES.items()]
        count = min(os.cpu_count() or 1, len(stale))
        jobs = [options + stale[k::count] for k in range(count)]
        if not (_STAGE / path_of(_SHARED, ".c")).exists():
            jobs.append([f"--generate-shared={path_of(_SHARED, '.c')}"])
        with ThreadPoolExecutor() as pool:
            list(pool.map(cython, jobs))
