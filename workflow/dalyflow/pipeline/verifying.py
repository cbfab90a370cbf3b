"""`verify`: every checksum, and then the whole computation again from the stored sources."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from dalyflow.audit import agreement, archives, manifest, verdicts
from dalyflow.pipeline import keys, steps
from dalyflow.pipeline.plan import STAGES, Plan, add_study, folder_of, plan_from_provenance
from dalyflow.report.index import write_index
from dalyflow.sources.lock import read_lock
from dalyflow.sources.workdir import COMPARISON, Workdir, slug
from dalyflow.system import shipped
from dalyflow.system.files import checksum, checksums, read_json
from dalyflow.vocabulary.errors import DalyflowError, Problems
from dalyflow.vocabulary.ledger import balances


def _check_results(folder: Path, workdir: Workdir, problems: Problems) -> dict[str, Any]:
    damaged = manifest.damaged(folder)
    if "provenance.json" in damaged or manifest.NAME in damaged:
        raise DalyflowError(
            f"results/{folder.name}/provenance.json or {manifest.NAME}, from the step publish, is missing or has been"
            " changed."
        )
    provenance = read_json(folder / "provenance.json")
    made_by = {file: step["stage"] for step in provenance["steps"] for file in step["outputs"]}
    listed = manifest.listed(folder)
    for file in damaged:
        problems.add(
            f"results/{folder.name}/{file}, from the step {made_by.get(file, 'publish')}, is missing or does not have"
            f" the checksum in {manifest.NAME}."
        )
    for step in provenance["steps"]:
        cached = workdir.hidden / "steps" / slug(folder.name) / f"{step['stage']}-{step['key']}"
        for file, sha256 in step["outputs"].items():
            if file not in listed:
                problems.add(f"results/{folder.name}/{file}, from the step {step['stage']}, is not in {manifest.NAME}.")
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
                + ("" if own else " It belongs to a vintage or a comparison.")
            )
    bundle = provenance["bundled"] or provenance.get("partly_bundled", {})
    for file, sha256 in bundle["files"].items() if bundle else ():
        path = shipped.BUNDLED / bundle["name"] / file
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


class _Step(NamedTuple):
    """A step that was done again. `recorded` and `outputs` are the checksums of its files, then and now."""

    stage: str
    folder: Path
    recorded: dict[str, str]
    outputs: dict[str, str]

    def differing(self) -> list[str]:
        files = {**self.outputs, **self.recorded}
        return [file for file in files if self.outputs.get(file) != self.recorded.get(file)]


def _recompute(provenance: dict[str, Any], workdir: Workdir, scratch: Path) -> Iterator[_Step]:
    plan = Plan(str(workdir.root), steps=str(scratch), comparison=provenance.get("request"))
    for study in provenance.get("studies", [provenance]):
        add_study(plan, plan_from_provenance(study))
    for study in plan.studies if plan.comparison else ():
        steps.perform(plan, study, "tidy")
    name, stages = (COMPARISON, ("compare",)) if plan.comparison else (next(iter(plan.studies)), STAGES)
    for stage, recorded in zip(stages, provenance["steps"], strict=True):
        outputs = steps.perform(plan, name, stage)["outputs"]
        yield _Step(stage, plan.folder(name, stage), recorded["outputs"], outputs)


def _made_by_this_code(provenance: dict[str, Any]) -> bool:
    return any(record.get("code") == keys.code()["code"] for record in (provenance, *provenance["steps"]))


def _verdict_on_own(folder: Path, done_again: Iterator[_Step], checked: int) -> list[str]:
    """This code made the results, so any difference is an error."""
    problems, exact = Problems(), True
    for step in done_again:
        for file in [each for each in step.differing() if each.endswith((".parquet", ".csv"))]:
            exact = False
            if not agreement.same_but_for_last_digits(step.folder / file, folder / file):
                problems.add(
                    f"results/{folder.name}/{file} is not what the step {step.stage} gives on the stored sources."
                )
    problems.raise_any()
    how = "byte for byte" if exact else f"to a relative {agreement.LAST_DIGITS:g}"
    return [f"{folder.name}: verified. {checked} checksums hold, and the tables follow from the sources {how}."]


def _verdict_on_another_version(folder: Path, done_again: Iterator[_Step], checked: int) -> list[str]:
    """The checksums hold, so a difference is no damage."""
    command = "compare" if folder.name == COMPARISON else "run"
    try:
        done = list(done_again)
    except DalyflowError as refusal:
        return verdicts.not_computed(folder.name, checked, refusal, command)
    compared = (
        agreement.moved_rows(file, folder, step.folder)
        for step in done
        for file in step.differing()
        if file in step.recorded and agreement.holds_figures(file)
    )
    if moved := [rows for rows in compared if len(rows)]:
        return verdicts.other_numbers(folder.name, checked, moved, command)
    return verdicts.same_numbers(folder.name, checked)


def _verify_study(name: str, workdir: Workdir, packed: bool) -> Iterator[str]:
    folder, problems = archives.results_of(name, workdir), Problems()
    provenance = _check_results(folder, workdir, problems)
    for study in provenance.get("studies", [provenance]):
        current = folder.name == study["study"]
        _check_sources(study, workdir, current, packed or not current, problems)
    problems.raise_any()
    checked = len(manifest.listed(folder)) + len(archives.stored_files(provenance))
    verdict = _verdict_on_own if _made_by_this_code(provenance) else _verdict_on_another_version
    with workdir.scratch() as scratch:
        yield from verdict(folder, _recompute(provenance, workdir, scratch), checked)
    for study in provenance.get("studies", []):
        file = workdir.results / study["study"] / "provenance.json"
        if file.is_file() and any(read_json(file).get(key) != study[key] for key in ("study_file", "sources")):
            yield (
                f"{study['study']} has changed since the comparison was made. `dalyflow compare` brings it up to date."
            )


def _verify_vintages(name: str, workdir: Workdir) -> Iterator[str]:
    """Their checksums only; `run --vintage` computes one again."""
    problems, folders = Problems(), sorted(workdir.vintages(archives.results_of(name, workdir).name).glob("[0-9]*"))
    for folder in folders:
        place, edited = folder.relative_to(workdir.root), (folder / manifest.EDITED).is_file()
        for file in (damaged := manifest.damaged(folder)):
            problems.add(
                f"{place / file}, of an earlier vintage, is missing or has been changed. Only a copy mends it."
            )
        if edited:
            yield f"{place} had been edited before it was kept. Its {manifest.EDITED} names the files."
        provenance = {} if damaged or edited else read_json(folder / "provenance.json")
        for sha256, what in archives.stored_files(provenance).items():
            if not workdir.store.holds(sha256):
                problems.add(
                    f"resources/downloads/{sha256}, {what} of {place}, is missing or has been changed. `dalyflow run"
                    f" STUDY --vintage {folder.name}` tries to download it again."
                )
    problems.raise_any()
    if folders:
        yield f"{folders[0].parent.name}: the checksums of its earlier vintages ({len(folders)}) hold."


def _verify_index(workdir: Workdir, problems: Problems) -> None:
    with workdir.scratch() as scratch:
        write_index(workdir.results, scratch)
        for file, sha256 in checksums(scratch).items():
            path = workdir.results / file
            if (
                file != "index.html"
                and path.is_file()
                and checksum(path) != sha256
                and not (file.endswith(".parquet") and agreement.same_but_for_last_digits(path, scratch / file))
            ):
                problems.add(f"results/{file}, from the step index, does not follow from the studies' results.")


def verify(names: Sequence[str], workdir: Workdir, say: Callable[[str], None]) -> None:
    problems = Problems()
    if not names and not archives.published_names(workdir):
        raise DalyflowError(f"There are no results in {workdir.results}. Run a study first, or check --workdir.")
    for name in names or archives.published_names(workdir):
        with problems.gather():
            if not name.endswith(".zip"):
                # Nothing is called intact until its vintages have been checked too.
                say("\n".join([*_verify_study(name, workdir, packed=False), *_verify_vintages(name, workdir)]))
                continue
            with workdir.scratch() as scratch:
                archives.unpack(Path(name), scratch)
                if changed := archives.changed_study_files(scratch):
                    raise DalyflowError(f"{name}: {changed[0]}, from pack, is missing or has been changed.")
                for study in archives.published_names(Workdir(scratch)) or [Path(name).stem]:
                    say("\n".join(_verify_study(study, Workdir(scratch), packed=True)))
    if not names and not problems.messages:
        _verify_index(workdir, problems)
    if problems.messages:
        problems.add("Restore the files from a copy, or compute the results again with `dalyflow run` or `compare`.")
    problems.raise_any()
