"""Where the files that ship with dalyflow are, in a checkout and in an installed wheel."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "_shipped" if (PACKAGE / "_shipped" / "Snakefile").is_file() else PACKAGE.parents[1]
SNAKEFILE = ROOT / "Snakefile"
PROFILES = ROOT / "profiles"
STUDIES = ROOT / "config" / "studies"
METHODS = ROOT / "config" / "methods"
REFERENCE = ROOT / "resources" / "reference"
BUNDLED = ROOT / "resources" / "bundled"


def default_studies() -> list[str]:
    return list(yaml.safe_load((ROOT / "config" / "config.yaml").read_text("utf-8"))["studies"])


def names_in(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.yaml"))


@cache
def catalogue() -> dict[str, Any]:
    """The reference figures' descriptions, citations and terms, and the standard disability weights."""
    return dict(yaml.safe_load((REFERENCE / "catalogue.yaml").read_text("utf-8")))
