"""From public surveillance files to disability-adjusted life years."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from dalyflow.system.memory import spare_address_space
from dalyflow.system.moved_modules import MovedModules
from dalyflow.vocabulary.errors import DalyflowError

if TYPE_CHECKING:
    from dalyflow.api import Results, estimate, read_results
    from dalyflow.study.loading import Study, load_study

__version__ = "0.2.0"
__all__ = ["DalyflowError", "Results", "Study", "estimate", "load_study", "read_results"]

sys.meta_path.append(MovedModules())
spare_address_space()


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line starts without pandas."""
    if name not in __all__:
        raise AttributeError(f"module 'dalyflow' has no attribute {name!r}")
    return getattr(import_module("dalyflow.study.loading" if name in ("Study", "load_study") else "dalyflow.api"), name)
