"""A study's files into the store: as they are now for an update, and as the lock has them for a run."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from dalyflow.pipeline.plan import Plan, StudyPlan, folder_of
from dalyflow.sources import addresses
from dalyflow.sources.failures import NotAvailableError, NotRestoredError, RefusedError, UnreachableError
from dalyflow.sources.fetching import Fetcher
from dalyflow.sources.lock import Lock, Locked, now
from dalyflow.sources.store import Store
from dalyflow.sources.workdir import Workdir
from dalyflow.study.bundles import bundled_populations
from dalyflow.study.loading import Study
from dalyflow.system.progress_bars import progress_bar
from dalyflow.vocabulary.errors import DalyflowError, Problems


@dataclass
class Remarks:
    """Sentences on a study's files that stop nothing."""

    notes: list[str] = field(default_factory=list)
    concerns: list[str] = field(default_factory=list)
    """Those that a person must look at."""


@dataclass(frozen=True)
class Downloader:
    study: Study
    store: Store
    mirror: str | None
    by_hand: Mapping[str, Path] = field(default_factory=dict)
    """By source, the files that stand in for their addresses."""
    remarks: Remarks = field(default_factory=Remarks)

    @property
    def _fetcher(self) -> Fetcher:
        return Fetcher(self.store, self.mirror, sources=self.study.file.sources.values(), notes=self.remarks.notes)

    def current(self, lock: Lock) -> Lock:
        """What the addresses serve now."""
        got, problems = {}, Problems()
        for name in self.study.used_sources:
            if self.study.file.sources[name].url:
                with problems.gather():
                    if entry := self._current(name, lock.get(name)):
                        got[name] = entry
        problems.raise_any()
        return got

    def _current(self, name: str, before: Locked | None) -> Locked | None:
        source = self.study.file.sources[name]
        if name in self.by_hand:
            self.remarks.notes.append(f"The source {name} was given by hand, as {self.by_hand[name].name}.")
            return self._fetcher.from_file(name, source, before, self.by_hand[name])
        match = addresses.matches(source, before) if before and source.sha256 in (None, before.sha256) else "other"
        locked = before if match != "other" else None
        held = locked if locked and self.store.holds(locked.sha256) else None
        is_final = source.final and match == "same" and not self.mirror
        if is_final and held:
            return held
        try:
            with progress_bar(addresses.file_name(str(source.url))) as progress:
                entry = replace(self._fetcher, progress=progress).current(name, source, before)
        except (NotAvailableError, RefusedError, UnreachableError) as error:
            if (source.final or source.optional) and not held:
                held = self._from_permanent_address(name, locked)
            if source.final and (instead := held or self._bundled_entry(name, locked)):
                kept = "The locked file is kept" if held else "Its bundled totals are used"
                self.remarks.notes.append(f"The final source {name} is not available. {kept}.")
                return instead
            if not source.optional:
                raise
            way_on = f"Its file of {held.time:%Y-%m-%d} is kept" if held else "The study runs without it"
            said = self.remarks.concerns if before else self.remarks.notes
            said.append(f"The optional source {name} is not available. {way_on}. {error}")
            return held
        has_changed = is_final and locked and entry.sha256 != locked.sha256
        return self._locked_in_place_of(entry, name, locked) if has_changed else entry

    def _locked_in_place_of(self, entry: Locked, name: str, locked: Locked | None) -> Locked:
        """For a final source that its publisher has changed: the locked file if it can be had, else the new one."""
        held = self._from_permanent_address(name, locked)
        kept = "The locked file is kept" if held else "The locked file is not at hand, so the new one is used"
        self.remarks.concerns.append(f"The publisher has changed the final source {name}. {kept}.")
        return held or entry

    def _from_permanent_address(self, name: str, locked: Locked | None) -> Locked | None:
        """The entry, if its file could be downloaded again. A fresh clone has the lock and no files."""
        if not locked or not (locked.permanent_url or self.study.file.sources[name].permanent_url):
            return None
        return None if self.restore_missing({name: locked}) else locked

    def _bundled_entry(self, name: str, before: Locked | None) -> Locked | None:
        """The entry of the file from which a bundled population was made."""
        source = self.study.file.sources[name]
        made_from = next((each[name] for each in bundled_populations(self.study).values() if name in each), None)
        if not made_from or source.sha256 not in (None, made_from["sha256"]):
            return None
        if before:
            return before if before.sha256 == made_from["sha256"] else None
        return Locked(**made_from, time=now(), url_id=addresses.identity(str(source.url), source.headers))

    def restore(self, name: str, locked: Locked) -> None:
        source = self.study.file.sources[name]
        if name in self.by_hand:
            if self._fetcher.from_file(name, source, locked, self.by_hand[name]).sha256 != locked.sha256:
                raise DalyflowError(
                    f"--file {name}: {self.by_hand[name]} is not the locked file of {locked.time:%Y-%m-%d}. To take it"
                    " as new data, give it to `dalyflow update`."
                )
        elif not self.store.holds(locked.sha256):
            with progress_bar(addresses.file_name(str(source.url))) as progress:
                replace(self._fetcher, progress=progress).restore(source, locked)

    def restore_missing(self, entries: Lock, not_needed: Collection[str] = ()) -> dict[str, DalyflowError]:
        """Bring back the locked files that the store lacks, or holds damaged. Returns the failures by source."""
        failures: dict[str, DalyflowError] = {}
        for name, locked in entries.items():
            try:
                if locked.url and (name not in not_needed or name in self.by_hand):
                    self.restore(name, locked)
            except NotRestoredError as error:
                failures[name] = error
        return failures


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
                Downloader(planned.study(), plan.workdir.store, plan.mirror).restore(name, Locked.model_validate(entry))
                return
    raise DalyflowError(f"No study of this run has a file with the checksum {sha256}. If one has changed, run again.")
