"""The one part of the build that pyproject.toml cannot state: compiling the core."""

import sys
from pathlib import Path

from setuptools import setup

sys.path.insert(0, str(Path(__file__).parent))

from building.command import BuildCore, extensions

setup(ext_modules=extensions(), cmdclass={"build_ext": BuildCore})
