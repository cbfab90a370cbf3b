"""The study file that results were made from, as it is on the disk today."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from dalyflow.sources.workdir import Workdir
from dalyflow.study.loading import Study, load_study
from dalyflow.vocabulary.errors import DalyflowError

FolderOf = Callable[[str, Workdir], Path]
"""From the folder that a provenance records to the one on this computer."""


def original_study(provenance: dict[str, Any], folder: Path) -> tuple[Path, Study] | None:
    """None if it is no longer in its folder, or cannot be read."""
    for ending in (".yaml", ".yml"):
        with suppress(DalyflowError, OSError):
            if (path := folder / f"{provenance['study']}{ending}").is_file():
                return path, load_study(path)
    return None
