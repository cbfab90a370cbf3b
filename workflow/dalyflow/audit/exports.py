"""`export`: the journal tables in Word and Excel, with copies of the result files that may be published."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from dalyflow.audit import manifest
from dalyflow.audit.archives import results_of
from dalyflow.audit.original_study import FolderOf, original_study
from dalyflow.report.paper import manuscript
from dalyflow.report.paper.excel import write_excel
from dalyflow.report.paper.manuscript import Manuscript, printable
from dalyflow.report.paper.word import write_word
from dalyflow.sources.redaction import redacted_study
from dalyflow.sources.workdir import COMPARISON, Workdir
from dalyflow.system.files import checksum, read_json, write_text
from dalyflow.system.folders import beside, check_replaceable, move_in
from dalyflow.vocabulary.errors import DalyflowError, listing

WORD, EXCEL, _README = "journal-tables.docx", "journal-tables.xlsx", "README.txt"
_MAY_BE_PUBLISHED = {
    "report.html": "The report. It opens offline.",
    "explore.html": "Charts of the results, to choose among. It opens offline.",
    "tables.xlsx": "The report's tables, with numbers to calculate with.",
    "tables/": "The same tables as CSV files.",
    "plots/": "The report's figures.",
    "publishable.csv": "The results, one a row, each with its caveats.",
    "publishable.parquet": "The same table as Parquet.",
    "dictionary.md": "What each column means. It also describes files that are not in this folder.",
}
"""All other files keep every count, for the audit. One that a later version adds stays out until it is named here."""


class Export(NamedTuple):
    folder: Path
    remarks: list[str]


def _entry_of(file: str) -> str:
    first, slash, _ = file.partition("/")
    return first + slash


def _hide_below(study: dict[str, Any]) -> int:
    return int((study["study_file"].get("report") or {}).get("hide_below") or 0)


def _refuse_unfit_results(folder: Path, again: str) -> None:
    if damaged := manifest.damaged(folder):
        raise DalyflowError(f"{folder / damaged[0]} is missing or has been changed. Run {again}, and export again.")
    if manuscript.FILE not in manifest.listed(folder):
        raise DalyflowError(
            f"results/{folder.name} was made by an older version of dalyflow, which wrote no journal tables and hid"
            f" small counts less well. Run {again}, check that the figures are those you mean to publish, and export"
            " again."
        )


def _changes_since_the_run(study: dict[str, Any], folder: Path, again: str) -> Iterator[str]:
    if original := original_study(study, folder):
        path, now = original
        if (now.file.report.hide_below or 0) > _hide_below(study):
            raise DalyflowError(
                f"{path.name} hides counts below {now.file.report.hide_below}, but these results were made before it"
                f" did. Run {again}, and export again."
            )
        if redacted_study(now.content) != study["study_file"]:
            yield f"{path.name} has changed since these results were made. To export what it says now, run {again}."


def _on_small_counts(studies: list[dict[str, Any]]) -> Iterator[str]:
    for study in studies:
        if below := _hide_below(study):
            yield f"In {study['study']}, counts below {below} are hidden, with others that would give them away."
        else:
            yield f"In {study['study']}, small counts are not hidden."


def _readme(title: str, provenance: dict[str, Any], files: list[str]) -> str:
    present = {_entry_of(file) for file in files}
    described = {
        WORD: "The tables as journals print them, with their notes.",
        EXCEL: "The same tables as text, each on a sheet.",
        **{name: words for name, words in _MAY_BE_PUBLISHED.items() if name in present},
        manifest.NAME: "The checksum of each file.",
    }
    lines = [
        printable(title),
        "",
        f"Results made with dalyflow {provenance['dalyflow']}. Read the cautions in report.html before you quote them.",
        "",
        *(f"{name:<21}{words}" for name, words in described.items()),
        "",
        *_on_small_counts(provenance.get("studies", [provenance])),
        "The raw data, and the files that are kept for the audit, are not in this folder.",
    ]
    return "\n".join(lines) + "\n"


def _keep_own_files(old: Path, new: Path) -> list[str]:
    """Copy all that no export wrote, and return the names. What an export wrote and a user edited is theirs too."""
    exported, own = manifest.listed(old), []
    is_ours = _README in exported
    for parent, folders, files in os.walk(old):
        links = [name for name in folders if Path(parent, name).is_symlink()]
        for path in (Path(parent, name) for name in sorted([*files, *links])):
            name = path.relative_to(old).as_posix()
            if is_ours and (name == manifest.NAME or (path.is_file() and exported.get(name) == checksum(path))):
                continue
            if (is_ours and name in exported) or os.path.lexists(new / name):
                raise DalyflowError(
                    f"{path} is not as an export left it, so it may hold your own work. Nothing was changed. Move,"
                    " rename or delete it, and export again."
                )
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, new / name, follow_symlinks=False)
            own.append(name)
    return own


def export(study: str, workdir: Workdir, folder_of: FolderOf) -> Export:
    results = results_of(study, workdir)
    again = "`dalyflow compare` again" if results.name == COMPARISON else "the study again with `dalyflow run`"
    _refuse_unfit_results(results, again)
    provenance, tables = read_json(results / "provenance.json"), Manuscript.read(results)
    studies = provenance.get("studies", [provenance])
    remarks = [
        remark
        for each in studies
        for remark in _changes_since_the_run(each, folder_of(each["study_folder"], workdir), again)
    ]
    # Only what the run wrote: a user may have put files of their own among the tables and plots.
    files = [
        name
        for name in manifest.listed(results)
        if _entry_of(name) in _MAY_BE_PUBLISHED and ".." not in name.split("/")
    ]
    target = workdir.exports / results.name
    place = target.resolve()
    if place.exists() and not place.is_dir():
        raise DalyflowError(f"{target} is a file, and the export needs that name for a folder. Move or rename it.")
    check_replaceable(place)
    with beside(place) as new:
        for name in files:
            (new / name).parent.mkdir(exist_ok=True, parents=True)
            shutil.copyfile(results / name, new / name)
        write_word(tables, new / WORD, EXCEL)
        write_excel(tables, new / EXCEL)
        write_text(new / _README, _readme(tables.title, provenance, files))
        manifest.write(new)
        own = _keep_own_files(place, new)
        move_in(new, place)
    remarks += _on_small_counts(studies)
    if not all(map(_hide_below, studies)):
        remarks.append("If the data are confidential, add `report: {hide_below: 5}` to the study, and run it again.")
    if own:
        remarks.append(f"Your own files were kept, and not checked for small counts: {listing(own)}.")
    return Export(target, remarks)
