"""`clean`: the downloads and cached steps that nothing needs any more."""

import re
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from dalyflow.audit import archives
from dalyflow.sources.workdir import Workdir, slug
from dalyflow.system.files import read_json
from dalyflow.vocabulary.errors import DalyflowError

_CHECKSUM = re.compile(r"[0-9a-f]{64}")
_STEP = re.compile(r"(fetch|tidy|derive|estimate|report|compare|copy|publish)-([0-9a-f]{16})")
_WAY_ON = "Nothing is removed, as what it needs is unknown. Restore it from a copy, or move it out of the folder."


class Unneeded(NamedTuple):
    path: Path
    what: str


def _files_in(path: Path) -> list[Path]:
    return [each for each in (path, *path.rglob("*")) if each.is_file() and not each.is_symlink()]


def _in_words(size: int) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 1e5 else f"{size / 1e3:,.1f} kB"


def _size(*paths: Path) -> str:
    return _in_words(sum(file.stat().st_size for path in paths for file in _files_in(path)))


def _needed_checksums(workdir: Workdir) -> set[str]:
    """Every checksum that stands anywhere in a lock, or in the provenance of results or of a vintage."""
    results = [workdir.results / name for name in archives.published_names(workdir)]
    vintages = [each for each in workdir.root.glob("vintages/*/[!.]*") if each.is_dir()]
    numbered = [each for each in vintages if each.name.isdecimal() or (each / "provenance.json").exists()]
    records = [folder / "provenance.json" for folder in (*results, *numbered)]
    for record in records:
        if not record.is_file():
            raise DalyflowError(f"{record.parent} has no provenance.json. {_WAY_ON}")
    locks = [each for each in (workdir.root / "config" / "locks").rglob("*") if each.is_file()]
    for record in (*records, *(each for each in locks if each.suffix == ".json")):
        read_json(record, _WAY_ON)
    return {found for each in (*records, *locks) for found in _CHECKSUM.findall(each.read_text("utf-8", "replace"))}


def _downloads(workdir: Workdir, say: Callable[[str], None]) -> Iterator[Unneeded]:
    store, needed = workdir.store, _needed_checksums(workdir)
    if not store.folder.resolve().is_relative_to(workdir.root.resolve()):
        say("resources/downloads is a link, so other working folders may need its files. They are all kept.")
        return
    for path in sorted(store.folder.glob("*")):
        # Only a file that is named after its own checksum is one that dalyflow stored.
        if (
            path.name not in needed
            and _CHECKSUM.fullmatch(path.name)
            and not path.is_symlink()
            and store.holds(path.name)
        ):
            yield Unneeded(path, "a raw file that no lock, result or vintage names")


def _holds_only_its_own(step: Path) -> bool:
    """A step that was cut off has no record to tell by."""
    if not (step / "step.json").is_file():
        return True
    try:
        own = {"step.json", *read_json(step / "step.json")["outputs"]}
    except (DalyflowError, KeyError):
        return False
    return all(file.relative_to(step).as_posix() in own for file in _files_in(step))


def _steps(workdir: Workdir) -> Iterator[Unneeded]:
    in_use: dict[str, set[str]] = {}
    for name in archives.published_names(workdir):
        provenance = read_json(workdir.results / name / "provenance.json")
        in_use[slug(name)] = {step["key"] for step in provenance["steps"]}
    for step in sorted(workdir.hidden.glob("steps/*/*")):
        named, keys = _STEP.fullmatch(step.name), in_use.get(step.parent.name, set())
        is_current = named and (named[2] in keys or (named[1] == "publish" and keys))
        is_linked = step.is_symlink() or step.parent.is_symlink()
        if named and not is_current and step.is_dir() and not is_linked and _holds_only_its_own(step):
            yield Unneeded(step, "a cached step of no current result")


def clean(workdir: Workdir, delete: bool, say: Callable[[str], None]) -> None:
    unneeded = [*_downloads(workdir, say), *_steps(workdir)]
    for path, what in unneeded:
        say(f"{_size(path):>10}  {path.relative_to(workdir.root).as_posix()}: {what}")
    total = _size(*(each.path for each in unneeded))
    for path, _ in unneeded if delete else ():
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    if not unneeded:
        say("There is nothing to free.")
    else:
        say(f"Freed {total}." if delete else f"`dalyflow clean --delete` would free {total}. Nothing has been removed.")
    if vintages := list(workdir.root.glob("vintages/*/[0-9]*")):
        say(f"The vintages ({len(vintages)}, {_size(*vintages)}) are kept, with their raw files.")
