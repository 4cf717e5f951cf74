"""Protocols in files: which local files one imports, and running them from that text alone."""

from __future__ import annotations

import ast
import contextlib
import hashlib
import importlib
import importlib.abc
import importlib.machinery
import importlib.util
import inspect
import itertools
import linecache
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import IO, Any

import numpy as np

from ._host import Host, fault_of
from ._protocol import Protocol
from ._warden import AWAITED, CALL, LIMITS
from ._wire import VERSION, InputError, Wire

_NEVER_LOCAL = {*sys.stdlib_module_names, "numpy", "cobeam"}
# Importing a large library takes longer than a method should.
_LIMITS_TO_LOAD = 3


def pack(path: str) -> list[dict[str, str]]:
    """The file, then those in or below its folder that its import statements lead to."""
    folder = Path(path).parent
    names = [Path(path).name]
    files = []
    for name in names:
        data = (folder / name).read_bytes()
        tree = ast.parse(data, str(folder / name))
        source = importlib.util.decode_source(data)
        files.append({"name": name, "sha256": hashlib.sha256(data).hexdigest(), "source": source})
        for parts in _imports(tree, name.split("/")[:-1]):
            for depth in range(1, len(parts) + 1) if parts and parts[0] not in _NEVER_LOCAL else ():
                stem = "/".join(parts[:depth])
                found = [each for each in (f"{stem}/__init__.py", f"{stem}.py") if (folder / each).is_file()]
                names += [each for each in found[:1] if each not in names]
    return files


def _imports(tree: ast.AST, package: list[str]) -> Iterator[list[str]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            base += node.module.split(".") if node.module else []
            yield from ([*base, alias.name] for alias in node.names)


class Files(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """Imports from a pack, so that what runs is what was hashed, also on a worker that has no such files."""

    def __init__(self, source: dict[str, Any]) -> None:
        self.source = source
        self.names: dict[str, str] = {}
        self._code: dict[str, CodeType] = {}
        self._packages: set[str] = set()
        for file in source["files"]:
            path = os.path.join(source["folder"], file["name"])
            self.names[path] = file["name"]
            parts = file["name"].removesuffix(".py").split("/")
            if not self._code:
                is_importable = parts[0].isidentifier() and parts[0] not in _NEVER_LOCAL | {"__init__", "__main__"}
                parts = parts if is_importable else ["__protocol__"]
            self._packages.update(".".join(parts[:depth]) for depth in range(1, len(parts)))
            linecache.cache[path] = (len(file["source"]), None, file["source"].splitlines(True), path)
            name = ".".join(parts).removesuffix(".__init__")
            self._code[name] = compile(file["source"], path, "exec", dont_inherit=True)

    def find_spec(self, name: str, path: object, target: object = None) -> importlib.machinery.ModuleSpec | None:
        if name not in self._code and name not in self._packages:
            return None
        return importlib.machinery.ModuleSpec(name, self, is_package=name in self._packages)

    def exec_module(self, module: ModuleType) -> None:
        if code := self._code.get(module.__name__):
            module.__file__ = code.co_filename
            exec(code, vars(module))

    def take_modules(self) -> dict[str, ModuleType]:
        return {name: sys.modules.pop(name) for name in (*self._code, *self._packages) if name in sys.modules}

    def load(self) -> type[Protocol]:
        module = importlib.import_module(next(iter(self._code)))
        found = {each for each in vars(module).values() if inspect.isclass(each) and issubclass(each, Protocol)}
        found = {each for each in found if each.__module__ == module.__name__} or found - {Protocol}
        leaves = [each for each in found if not any(each in other.__mro__[1:] for other in found)]
        if not leaves:
            raise InputError("there is no protocol. Write one, as in class Mine(cobeam.Protocol).")
        if len(leaves) > 1:
            names = ", ".join(sorted(each.__name__ for each in leaves))
            raise InputError(f"there are several protocols: {names}. Keep one, and move the others to other files.")
        return leaves[0]


class FileHost(Host):
    """Each boot runs the files afresh, so that stations share nothing, and a restart forgets all."""

    def __init__(self, wire: Wire, shared: memoryview) -> None:
        super().__init__(wire.call)
        self._shared = shared
        self._asked = itertools.count(1)
        self._files: Files | None = None
        self._modules: dict[int, dict[str, ModuleType]] = {}
        self._owner: int | None = None
        self._float_errors = np.geterr()

    def serve(self, call: str, args: list[Any]) -> Any:
        outer = self._shared[LIMITS]
        self._shared[CALL] += 1
        self._shared[LIMITS] = 1 if call == "tell" else _LIMITS_TO_LOAD
        try:
            return VERSION if call == "version" else pack(*args) if call == "pack" else super().serve(call, args)
        except BaseException as error:
            return {"fault": fault_of(error, self._files.names if self._files and call != "pack" else {})}
        finally:
            self._shared[LIMITS] = outer

    def call(self, args: list[Any]) -> Any:
        self._shared[AWAITED] = next(self._asked)
        try:
            return super().call(args)
        finally:
            self._shared[AWAITED] = 0

    def open(self, source: Any) -> None:
        self.switch(None)
        self._modules.clear()
        np.seterr(**self._float_errors)
        if self._files and self._files.source == source:
            return
        if self._files:
            sys.meta_path.remove(self._files)
            self._files = None
        self._files = Files(source)
        sys.meta_path.insert(0, self._files)

    def load(self) -> type[Protocol]:
        assert self._files
        self._shared[LIMITS] = _LIMITS_TO_LOAD
        loaded = self._files.load()
        self._shared[CALL] += 1
        self._shared[LIMITS] = 1
        return loaded

    def switch(self, boot: int | None) -> None:
        # An import within a method must find that station's own copy.
        if self._files and (boot is None or boot != self._owner):
            modules = self._files.take_modules()
            if self._owner is not None:
                self._modules[self._owner] = modules
            sys.modules.update({} if boot is None else self._modules.pop(boot, {}))
        self._owner = boot

    def forget(self, boot: int) -> None:
        super().forget(boot)
        self._modules.pop(boot, None)


def serve_files(source: IO[bytes], sink: IO[bytes], shared: memoryview) -> None:
    wire = Wire(source, sink)
    host = FileHost(wire, shared)
    with contextlib.suppress(EOFError, BrokenPipeError):
        wire.write({"value": VERSION})
        while True:
            line = wire.read()
            wire.write({"value": host.serve(line["call"], line["args"])})
