"""From checked studies to a plan that is ready to run."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from dalyflow.pipeline import staleness
from dalyflow.pipeline.fetch import Downloader, Remarks
from dalyflow.pipeline.plan import INDEX, Plan, StudyPlan, add_study, locked_downloads, plan_from_provenance, plan_study
from dalyflow.sources import addresses
from dalyflow.sources.lock import Lock, Locked, read_lock
from dalyflow.sources.workdir import COMPARISON, Workdir, slug
from dalyflow.study.bundles import usable_bundle
from dalyflow.study.loading import Study
from dalyflow.system.files import read_json
from dalyflow.vocabulary.errors import DalyflowError, Problems, listing


def _provenance_in_place(study: Study, workdir: Workdir) -> dict[str, Any]:
    with suppress(DalyflowError, OSError):
        return read_json(workdir.results / study.name / "provenance.json")
    return {}


def _unsure_addresses(study: Study, downloads: Lock) -> Iterator[str]:
    for name, locked in downloads.items():
        if addresses.matches(study.file.sources[name], locked) == "unsure":
            yield (
                f"The lock is of an earlier version, which did not record all of the address of {name}. If you have"
                " changed that address since, these are still the old data. `dalyflow update` settles it."
            )


def _refuse_unless_read(planned: StudyPlan, failures: Iterable[DalyflowError], workdir: Workdir, said: Remarks) -> None:
    """A file that is lost stops a run only if it must be read again."""
    plan = Plan(str(workdir.root))
    add_study(plan, planned)
    name, messages = slug(planned.target), [str(each) for each in failures]
    if messages and staleness.changed_files(plan.folder(name, "tidy")) and not staleness.is_current(plan, name):
        raise DalyflowError("\n".join(messages))
    said.concerns += messages


def plan_run(downloader: Downloader, workdir: Workdir, may_fall_back: bool) -> StudyPlan:
    """With `may_fall_back`, a folder without real results gets bundled totals if its locked files cannot be had."""
    study, lock = downloader.study, read_lock(workdir.lock(downloader.study.name))
    downloads, before = locked_downloads(study, lock), _provenance_in_place(study, workdir)
    if downloads is None and downloader.by_hand.keys() & set(study.used_sources):
        raise DalyflowError("--file: the study has no lock yet. Give the file to `dalyflow update`.")
    downloader.remarks.concerns.extend(_unsure_addresses(study, downloads or {}))
    failures = downloader.restore_missing(
        downloads or {}, not_needed=before.get("partly_bundled", {}).get("sources", ())
    )
    planned = plan_study(study, workdir, lock, downloads)
    lost = {name: error for name, error in failures.items() if name in planned.stored}
    has_real_results = before and not before.get("bundled")
    if lost and may_fall_back and not has_real_results and usable_bundle(study.given(())):
        downloader.remarks.notes.append(
            f"The locked files of {listing(lost)} could not be downloaded, so bundled totals are used, and the lock is"
            f" left as it is. `dalyflow run {study.name}` gives the cause."
        )
        return plan_study(study, workdir, {}, None)
    _refuse_unless_read(planned, lost.values(), workdir, downloader.remarks)
    return planned


def restore_vintage(planned: StudyPlan, downloader: Downloader, workdir: Workdir) -> None:
    entries = {name: Locked.model_validate(entry) for name, entry in planned.stored.items()}
    _refuse_unless_read(planned, downloader.restore_missing(entries).values(), workdir, downloader.remarks)


def plan_vintage(name: str, number: int, workdir: Workdir) -> StudyPlan:
    file = workdir.vintages(name) / str(number) / "provenance.json"
    if not file.is_file():
        kept = sorted(each.name for each in workdir.vintages(name).glob("[0-9]*"))
        raise DalyflowError(f"{name} has no vintage {number}. Choose among those in vintages/{name}: {listing(kept)}.")
    planned = plan_from_provenance(read_json(file))
    planned.vintage = number
    return planned


def settle(plan: Plan, problems: Problems) -> None:
    """Decide what there is to do, and clear away what must not pass for done."""
    for name in [*plan.studies, *([COMPARISON] if plan.comparison else [])]:
        with problems.gather():
            try:
                stale = not staleness.is_current(plan, name)
                plan.to_do += [name] * stale
                if stale or plan.comparison:
                    staleness.clear_the_way(plan, name)
            except DalyflowError:
                plan.studies.pop(name, None)
                plan.to_do = [each for each in plan.to_do if each != name]
                raise
    if plan.to_do or not staleness.index_is_current(plan):
        shutil.rmtree(plan.folder(INDEX, INDEX).parent, ignore_errors=True)
