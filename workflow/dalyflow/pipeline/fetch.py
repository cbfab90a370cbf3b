"""A study's files into the store: as they are now for an update, and as the lock has them for a run."""

from pathlib import Path

from dalyflow.pipeline.plan import Plan, StudyPlan, folder_of
from dalyflow.sources import addresses
from dalyflow.sources.fetching import Fetcher
from dalyflow.sources.lock import Lock, Locked, read_lock
from dalyflow.sources.workdir import Workdir
from dalyflow.study.loading import Study
from dalyflow.system.progress_bars import progress_bar
from dalyflow.vocabulary.errors import DalyflowError, Problems


def current_downloads(study: Study, workdir: Workdir, mirror: str | None) -> Lock:
    lock, got, problems = read_lock(workdir.lock(study.name)), {}, Problems()
    for name in study.used_sources:
        if (source := study.file.sources[name]).url:
            with problems.gather(), progress_bar(addresses.file_name(source.url)) as progress:
                got[name] = Fetcher(workdir.store, mirror, progress).current(name, source, lock.get(name))
    problems.raise_any()
    return got


def _download_again(plan: Plan, planned: StudyPlan, name: str) -> None:
    with progress_bar(planned.file_name(name)) as progress:
        fetcher = Fetcher(plan.workdir.store, plan.mirror, progress)
        fetcher.restore(planned.study().file.sources[name], Locked.model_validate(planned.sources[name]))


def restore_missing(plan: Plan, study: str) -> None:
    """Download the locked files again that the store lacks, or holds damaged."""
    planned, problems = plan.studies[study], Problems()
    for name, entry in planned.sources.items():
        if "url" in entry and not plan.workdir.store.holds(entry["sha256"]):
            with problems.gather(about=planned.name):
                _download_again(plan, planned, name)
    problems.raise_any()


def own_files(planned: StudyPlan, workdir: Workdir) -> dict[str, Path]:
    """The user's own files, by checksum."""
    paths = {entry["sha256"]: entry["path"] for entry in planned.sources.values() if "path" in entry}
    if planned.published:
        paths[planned.published] = planned.content["published"]
    return {sha256: folder_of(planned.folder, workdir) / path for sha256, path in paths.items()}


def fetch_one(plan: Plan, sha256: str) -> None:
    """The work of the rule `fetch`: copy a user's file, or download a locked one."""
    for planned in plan.studies.values():
        if path := own_files(planned, plan.workdir).get(sha256):
            if plan.workdir.store.copy(path)[0] != sha256:
                raise DalyflowError(f"{path} has changed since this run began. Run again.")
            return
    for planned in plan.studies.values():
        for name, entry in planned.sources.items():
            if entry["sha256"] == sha256:
                _download_again(plan, planned, name)
                return
    raise DalyflowError(f"No study of this run has a file with the checksum {sha256}. If one has changed, run again.")
