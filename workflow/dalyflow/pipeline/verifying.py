"""`verify`: every checksum, and then the whole computation again from the stored sources."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from dalyflow.audit import archives, manifest
from dalyflow.pipeline import keys, steps
from dalyflow.pipeline.plan import STAGES, Plan, add_study, folder_of, plan_from_provenance
from dalyflow.report.index import write_index
from dalyflow.sources.lock import read_lock
from dalyflow.sources.workdir import COMPARISON, Workdir, slug
from dalyflow.system import shipped
from dalyflow.system.files import checksum, checksums, read_json
from dalyflow.vocabulary.errors import DalyflowError, Problems
from dalyflow.vocabulary.ledger import balances

_LAST_DIGITS = 1e-9
"""Another processor or library version may round differently."""


def _check_results(folder: Path, workdir: Workdir, problems: Problems) -> dict[str, Any]:
    damaged = manifest.damaged(folder)
    if "provenance.json" in damaged or manifest.NAME in damaged:
        raise DalyflowError(
            f"results/{folder.name}/provenance.json or {manifest.NAME}, from the step publish, is missing or has been"
            " changed."
        )
    provenance = read_json(folder / "provenance.json")
    made_by = {file: step["stage"] for step in provenance["steps"] for file in step["outputs"]}
    for file in damaged:
        problems.add(
            f"results/{folder.name}/{file}, from the step {made_by.get(file, 'publish')}, is missing or does not have"
            f" the checksum in {manifest.NAME}."
        )
    for step in provenance["steps"]:
        cached = workdir.hidden / "steps" / slug(folder.name) / f"{step['stage']}-{step['key']}"
        for file, sha256 in step["outputs"].items():
            for path in (folder / file, cached / file):
                if path.is_file() and checksum(path) != sha256 and not (path == folder / file and file in damaged):
                    problems.add(f"{path.relative_to(workdir.root)}, from the step {step['stage']}, has been changed.")
        if not balances(step.get("ledger", [])):
            problems.add(
                f"results/{folder.name}/provenance.json: the ledger of the step {step['stage']} does not balance."
            )
    return provenance


def _check_sources(provenance: dict[str, Any], workdir: Workdir, own: bool, copied: bool, problems: Problems) -> None:
    for sha256, what in archives.stored_files(provenance).items():
        if not re.fullmatch("[0-9a-f]{64}", sha256) or not workdir.store.holds(sha256):
            problems.add(
                f"resources/downloads/{sha256}, {what}, an input of the step tidy, is missing or has been changed."
            )
    for file, sha256 in provenance["bundled"]["files"].items() if provenance["bundled"] else ():
        path = shipped.BUNDLED / provenance["bundled"]["name"] / file
        if not path.is_file() or checksum(path) != sha256:
            problems.add(
                f"{path}, an input of the step tidy, is not the bundled file that these results were made from."
            )
    lock = read_lock(workdir.lock(provenance["study"]))
    for name, entry in provenance["sources"].items() if own else ():
        if name not in lock or (lock[name].sha256, lock[name].size) != (entry["sha256"], entry["size"]):
            problems.add(
                f"config/locks/{provenance['study']}.json, from the step publish, does not lock the {name} that the"
                " results were made from."
            )
        original = folder_of(provenance["study_folder"], workdir) / entry.get("path", "")
        if "path" in entry and not copied and original.is_file() and checksum(original) != entry["sha256"]:
            problems.add(f"{entry['path']}, an input of the step tidy, has been changed since these results were made.")


def _agree(one: Path, other: Path) -> bool:
    if not one.is_file() or not other.is_file():
        return False
    try:
        first, second = (
            pd.read_parquet(each) if each.suffix == ".parquet" else pd.read_csv(each) for each in (one, other)
        )
        pd.testing.assert_frame_equal(first, second, rtol=_LAST_DIGITS, atol=_LAST_DIGITS)
    except (AssertionError, ValueError):
        return False
    return True


def _recompute(folder: Path, provenance: dict[str, Any], workdir: Workdir, problems: Problems) -> str:
    with workdir.scratch() as scratch:
        plan, exact = Plan(str(workdir.root), steps=str(scratch), comparison=provenance.get("request")), True
        for study in provenance.get("studies", [provenance]):
            add_study(plan, plan_from_provenance(study))
        for study in plan.studies if plan.comparison else ():
            steps.perform(plan, study, "tidy")
        name, stages = (COMPARISON, ("compare",)) if plan.comparison else (next(iter(plan.studies)), STAGES)
        for stage, recorded in zip(stages, provenance["steps"], strict=True):
            outputs = steps.perform(plan, name, stage)["outputs"]
            for file in [each for each in {**outputs, **recorded["outputs"]} if each.endswith((".parquet", ".csv"))]:
                if outputs.get(file) != recorded["outputs"].get(file):
                    exact = False
                    if not _agree(plan.folder(name, stage) / file, folder / file):
                        other = " They were made by another version of dalyflow." * (
                            provenance["code"] != keys.code()["code"]
                        )
                        problems.add(
                            f"results/{folder.name}/{file} is not what the step {stage} gives on the stored"
                            f" sources.{other}"
                        )
    return "byte for byte" if exact else f"to a relative {_LAST_DIGITS:g}"


def _verify_study(name: str, workdir: Workdir, packed: bool, say: Callable[[str], None]) -> None:
    folder, problems = archives.results_of(name, workdir), Problems()
    provenance = _check_results(folder, workdir, problems)
    for study in provenance.get("studies", [provenance]):
        current = folder.name == study["study"]
        _check_sources(study, workdir, current, packed or not current, problems)
    problems.raise_any()
    how = _recompute(folder, provenance, workdir, problems)
    problems.raise_any()
    files = len(manifest.listed(folder)) + len(archives.stored_files(provenance))
    say(f"{folder.name}: verified. {files} checksums hold, and the tables follow from the sources {how}.")
    for study in provenance.get("studies", []):
        file = workdir.results / study["study"] / "provenance.json"
        if file.is_file() and any(read_json(file).get(key) != study[key] for key in ("study_file", "sources")):
            say(f"{study['study']} has changed since the comparison was made. `dalyflow compare` brings it up to date.")


def _verify_vintages(name: str, workdir: Workdir, say: Callable[[str], None]) -> None:
    """Their checksums only; `run --vintage` computes one again."""
    problems, folders = Problems(), sorted(workdir.vintages(archives.results_of(name, workdir).name).glob("[0-9]*"))
    for folder in folders:
        place, edited = folder.relative_to(workdir.root), (folder / manifest.EDITED).is_file()
        for file in (damaged := manifest.damaged(folder)):
            problems.add(
                f"{place / file}, of an earlier vintage, is missing or has been changed. Only a copy mends it."
            )
        if edited:
            say(f"{place} had been edited before it was kept. Its {manifest.EDITED} names the files.")
        provenance = {} if damaged or edited else read_json(folder / "provenance.json")
        for sha256, what in archives.stored_files(provenance).items():
            if not workdir.store.holds(sha256):
                problems.add(f"resources/downloads/{sha256}, {what} of {place}, is missing or has been changed.")
    problems.raise_any()
    if folders:
        say(f"{folders[0].parent.name}: the checksums of its earlier vintages ({len(folders)}) hold.")


def _verify_index(workdir: Workdir, problems: Problems) -> None:
    with workdir.scratch() as scratch:
        write_index(workdir.results, scratch)
        for file, sha256 in checksums(scratch).items():
            path = workdir.results / file
            if (
                file != "index.html"
                and path.is_file()
                and checksum(path) != sha256
                and not (file.endswith(".parquet") and _agree(path, scratch / file))
            ):
                problems.add(f"results/{file}, from the step index, does not follow from the studies' results.")


def verify(names: Sequence[str], workdir: Workdir, say: Callable[[str], None]) -> None:
    problems = Problems()
    if not names and not archives.published_names(workdir):
        raise DalyflowError(f"There are no results in {workdir.results}. Run a study first, or check --workdir.")
    for name in names or archives.published_names(workdir):
        with problems.gather():
            if not name.endswith(".zip"):
                _verify_study(name, workdir, False, say)
                _verify_vintages(name, workdir, say)
                continue
            with workdir.scratch() as scratch:
                archives.unpack(Path(name), scratch)
                for study in archives.published_names(Workdir(scratch)) or [Path(name).stem]:
                    _verify_study(study, Workdir(scratch), True, say)
    if not names and not problems.messages:
        _verify_index(workdir, problems)
    if problems.messages:
        problems.add("Restore the files from a copy, or compute the results again with `dalyflow run` or `compare`.")
    problems.raise_any()
