"""Modules that have moved into packages still import under their first names, such as `dalyflow.errors`."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_PACKAGES = {
    "vocabulary": ("bands", "basis", "days", "errors", "findings", "schema", "tables"),
    "system": ("files", "interruption", "limits", "shipped", "threads"),
    "sources": ("signatures", "workdir"),
}
_NEW_NAMES = {f"dalyflow.{name}": f"dalyflow.{new}.{name}" for new, names in _PACKAGES.items() for name in names}


class MovedModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _NEW_NAMES else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_NEW_NAMES[module.__name__])
