"""Moving a finished set of results into place: all of it or none."""

import shutil
from functools import partial
from pathlib import Path
from typing import Any

from dalyflow.audit import manifest
from dalyflow.audit.changes import ToCheck, write_changes
from dalyflow.audit.editions import Edition, summary_of
from dalyflow.pipeline import keys, staleness
from dalyflow.pipeline.plan import STAGES, Plan, StudyPlan
from dalyflow.pipeline.recomputing import totals_until, totals_with
from dalyflow.pipeline.stages import records
from dalyflow.report.index import write_index
from dalyflow.sources.lock import as_json, read_lock, read_summary, write_lock
from dalyflow.sources.redaction import redacted_study
from dalyflow.sources.workdir import COMPARISON
from dalyflow.system.files import checksum, checksums, flush_to_disk, read_json, write_json
from dalyflow.system.folders import beside, check_replaceable, move_in
from dalyflow.system.moving import move
from dalyflow.vocabulary.errors import DalyflowError, NewerFormatError
from dalyflow.vocabulary.tables import BURDEN

_CHANGES = ("changes.md", "changes.parquet")
_NUMBERS = {BURDEN.file, "provenance.json", manifest.NAME}
_STOPPED = (
    "The update was stopped, and the lock and results are as they were. If the new data are right, repeat it with"
    " --accept-changes."
)


def _seal(folder: Path, provenance: dict[str, Any]) -> None:
    write_json(folder / "provenance.json", provenance)
    manifest.write(folder)
    for path in folder.rglob("*"):
        flush_to_disk(path)


def _gather(steps: list[Path], folder: Path) -> None:
    for step in steps:
        shutil.copytree(step, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("step.json"))


def _keep_foreign_files(old: Path, new: Path) -> None:
    """What a user has put among the results is not ours to delete."""
    made = [file for step in (_earlier(old) or {}).get("steps", []) for file in step.get("outputs", {})]
    ours = {*manifest.listed(old), *made, *_CHANGES, *_NUMBERS}
    for path in old.rglob("*") if old.is_dir() else ():
        name = path.relative_to(old).as_posix()
        if (path.is_file() or path.is_symlink()) and name not in ours and not (new / name).exists():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, new / name, follow_symlinks=False)


def _inputs(planned: StudyPlan) -> dict[str, Any]:
    """All that is needed to compute a study again."""
    return {
        "study": planned.name,
        "bundled": planned.bundle,
        "sources": planned.sources,
        **({"partly_bundled": planned.partly_bundled} if planned.partly_bundled else {}),
        "published": planned.published,
        "study_folder": planned.folder,
        "study_file": redacted_study(planned.content),
    }


def _provenance(planned: StudyPlan, steps: list[dict[str, Any]]) -> dict[str, Any]:
    settings = steps[STAGES.index("estimate")]["settings"]
    return {
        **_inputs(planned),
        "key": planned.keys["report"],
        **keys.code(),
        "seed": settings["seed"],
        "draws": settings["draws"],
        "steps": steps,
    }


def _earlier(folder: Path) -> dict[str, Any] | None:
    """The provenance of the results in place, if it can be read."""
    try:
        provenance = read_json(folder / "provenance.json")
    except NewerFormatError:
        raise
    except (DalyflowError, OSError):
        return None
    return provenance if {"sources", "steps", "bundled"} <= set(provenance) else None


def _archive(folder: Path, vintages: Path) -> None:
    """As it is, with a list of any files that were edited. A killed run may have done this already."""

    def files(each: Path) -> dict[str, str]:
        return {
            name: sha256 for name, sha256 in checksums(each).items() if name not in (manifest.NAME, manifest.EDITED)
        }

    numbers = sorted(int(each.name) for each in vintages.glob("[0-9]*") if each.name.isdecimal())
    if not (numbers and files(vintages / str(numbers[-1])) == files(folder)):
        target = vintages / str(max(numbers, default=0) + 1)
        with beside(target) as copy:
            shutil.copytree(folder, copy, symlinks=True, dirs_exist_ok=True)
            manifest.accept_edits(copy)
            for path in copy.rglob("*"):
                if not path.is_symlink():
                    flush_to_disk(path)
            move(copy, target)


def _checksums(sources: dict[str, Any]) -> dict[str, str]:
    return {name: entry["sha256"] for name, entry in sources.items()}


def _compare_and_archive(plan: Plan, planned: StudyPlan, now: Edition, new: Path) -> ToCheck:
    """Say what changed since the results in place, keep those as a vintage, and replace the lock."""
    workdir = plan.workdir
    target, lock_file = workdir.results / planned.target, workdir.lock(planned.name)
    earlier, locked = _earlier(target), as_json(read_lock(lock_file))
    has_real_results = target.is_dir() and not (earlier and earlier["bundled"])
    damaged = manifest.damaged(target)
    intact = earlier if has_real_results and not _NUMBERS & set(damaged) else None
    # Without an update, this is a user's own file that changed, or an update killed after it replaced the lock.
    new_data = has_real_results and _checksums(earlier["sources"] if earlier else locked) != _checksums(planned.sources)
    # An update may only fill in a lock's entry, such as its permanent address.
    is_repeat = intact and all(intact.get(key) == now.provenance[key] for key in ("study_file", "code", "libraries"))
    superseded = new_data or (plan.update and not is_repeat)
    to_check = ToCheck()
    if superseded:
        before = Edition.of_results(target, intact) if intact else Edition.of_lock(locked, read_summary(lock_file))
        recompute, until = partial(totals_with, planned, workdir=workdir), partial(totals_until, planned, new)
        to_check = write_changes(before, now, recompute, until, planned.study().file, new)
        takes_new_files = plan.update and _checksums(locked) != _checksums(planned.sources)
        if to_check.alarms and takes_new_files and not plan.accept_changes:
            raise DalyflowError("\n".join([*to_check.alarms, _STOPPED]))
        if not plan.update and locked != planned.sources:  # a run's tables must equal those in a clean folder
            (new / "changes.parquet").unlink()
    elif has_real_results and (target / _CHANGES[0]).is_file():
        # They describe the numbers in place, and stay with those.
        superseded = manifest.listed(target).get(BURDEN.file) != checksum(new / BURDEN.file)
        for file in [each for each in _CHANGES if (target / each).is_file() and not superseded]:
            shutil.copy(target / file, new)
    _seal(new, now.provenance)
    _keep_foreign_files(target, new)
    by_other_code = earlier is not None and earlier.get("code") != now.provenance["code"]
    if has_real_results and (superseded or by_other_code or any((target / file).is_file() for file in damaged)):
        _archive(target, workdir.vintages(planned.name))
    if planned.sources and (locked != planned.sources or plan.update):
        write_lock(lock_file, planned.sources, summary_of(now))
    return to_check


def _publish_study(plan: Plan, name: str, new: Path) -> ToCheck:
    planned, target = plan.studies[name], plan.workdir.results / plan.studies[name].target
    _gather([plan.folder(name, stage) for stage in STAGES], new)
    provenance = _provenance(planned, records(plan, name, *STAGES))
    for sha256 in filter(None, [*_checksums(planned.sources).values(), planned.published]):
        plan.workdir.store.make_safe(sha256)
    to_check = ToCheck()
    if planned.vintage is None:
        to_check = _compare_and_archive(plan, planned, Edition.of_results(new, provenance), new)
    else:
        _seal(new, provenance)
        _keep_foreign_files(target, new)
    move_in(new, target)
    return to_check


def publish(plan: Plan, name: str, out: Path) -> dict[str, Any]:
    target = plan.workdir.results / (COMPARISON if name == COMPARISON else plan.studies[name].target)
    to_check = ToCheck()
    check_replaceable(target)
    with beside(target) as new:
        if name == COMPARISON:
            _gather([plan.folder(name, "compare")], new)
            _seal(
                new,
                {
                    "study": COMPARISON,
                    "key": plan.key(name, "compare"),
                    **keys.code(),
                    "request": plan.comparison,
                    "studies": [_inputs(each) for each in plan.studies.values()],
                    "steps": records(plan, name, "compare"),
                },
            )
            _keep_foreign_files(target, new)
            move_in(new, target)
        else:
            to_check = _publish_study(plan, name, new)
    staleness.prune(plan, name)
    return to_check._asdict()


def index(plan: Plan, name: str, out: Path) -> dict[str, Any]:
    write_index(plan.workdir.results, plan.workdir.results)
    staleness.prune(plan, name)
    return {"reports": manifest.reports_key(plan.workdir.results)}
