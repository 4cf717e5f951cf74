"""Builds the engine, and puts its npm package and the packages that it runs on in the wheel's cobeam/engine."""

import json
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).resolve().parent.parent
_NEVER_RUN = (".map", ".ts", ".cts", ".mts")


class EngineHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if self.target_name != "wheel":
            sys.exit("The engine's source lies outside python/, so there is no sdist. Build a wheel.")
        if sys.platform == "win32":
            sys.exit("cobeam's Python package needs Linux or macOS. On Windows, install it under WSL.")
        if not (shutil.which("node") and shutil.which("npm")):
            sys.exit("Building cobeam needs Node.js and npm on the PATH. Install them from nodejs.org.")
        subprocess.run(["npm", "run", "setup"], cwd=ROOT, check=True)
        if version == "editable":
            return
        # Copies, since hatchling packs a file only once.
        self._engine = tempfile.TemporaryDirectory()
        for path in (*_own_files(), *_dependencies()):
            copy = self._engine.name / path.relative_to(ROOT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, copy)
        build_data["force_include"][self._engine.name] = "cobeam/engine"
        # esbuild, which compiles users' modules, is a native program.
        build_data.update(pure_python=False, tag=f"py3-none-{_platform()}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version != "editable":
            self._engine.cleanup()


def _own_files() -> Iterator[Path]:
    """These include python/cobeam again, which the engine supplies to any interpreter without our site-packages."""
    for pattern in ("package.json", "LICENSE*", *json.loads((ROOT / "package.json").read_bytes())["files"]):
        for path in ROOT.glob(pattern):
            yield from (each for each in (path, *path.rglob("*")) if each.is_file() and each.suffix != ".pyc")


def _dependencies() -> Iterator[Path]:
    for name, package in json.loads((ROOT / "package-lock.json").read_bytes())["packages"].items():
        if name and not package.get("dev") and not package.get("devOptional"):
            for path in (ROOT / name).rglob("*"):
                # A nested package has its own entry.
                is_nested = "node_modules" in path.relative_to(ROOT / name).parts
                if path.is_file() and not is_nested and path.suffix not in _NEVER_RUN:
                    yield path


def _platform() -> str:
    # A universal Python's own tag would promise both processors.
    name = f"macosx_11_0_{platform.machine()}" if sys.platform == "darwin" else sysconfig.get_platform()
    return re.sub(r"[-.]", "_", name)
