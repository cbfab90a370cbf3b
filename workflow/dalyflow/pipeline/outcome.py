"""What a run or an update came to, and the summary that a schedule reads."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from dalyflow.pipeline.fetch import Remarks
from dalyflow.pipeline.plan import Plan, StudyPlan
from dalyflow.sources.lock import now
from dalyflow.sources.workdir import Workdir, slug
from dalyflow.system.files import read_json, write_json
from dalyflow.vocabulary.errors import Problems

SUMMARY = "last-update.json"
_LONG_UNCHANGED = timedelta(days=400)
"""Over a year, so that a yearly file may come a little late."""


@dataclass
class Outcome:
    plan: Plan
    problems: Problems = field(default_factory=Problems)
    failed: list[str] = field(default_factory=list)
    remarks: dict[str, Remarks] = field(default_factory=dict)
    """By the study's name."""
    needs_attention: bool = False
    """Of an update: its summary asks a person to look."""

    def _published(self, name: str, part: str) -> list[str]:
        if name not in self.plan.to_do or name in self.failed:
            return []
        return list(read_json(self.plan.folder(name, "publish") / "step.json")[part])

    def alarms(self, name: str) -> list[str]:
        """How the data shrank or moved much, in the results that this run published."""
        return self._published(name, "alarms")

    def new_warnings(self, name: str) -> list[str]:
        return self._published(name, "new_warnings")


def long_unchanged(planned: StudyPlan) -> Iterator[str]:
    """A sentence for each download that should change now and then, and has not."""
    sources = planned.study().file.sources
    for name, entry in planned.sources.items():
        source, since = sources[name], datetime.fromisoformat(entry["time"])
        may_change = source.url and not (source.final or source.ended or source.sha256)
        if may_change and now() - since.astimezone() > _LONG_UNCHANGED:
            yield (
                f"The source {name} has not changed since {since:%Y-%m-%d}. If its publisher has stopped, write ended"
                f" or final under sources.{name}; if the file has moved, change its url."
            )


def _of_study(name: str, outcome: Outcome) -> dict[str, Any]:
    folder, remarks = slug(name), outcome.remarks.get(name, Remarks())
    if folder in outcome.failed or folder not in outcome.plan.studies:
        status = "failed"
        reasons = outcome.problems.about.get(name) or ["The study could not be read or computed: see errors."]
    else:
        status = "published" if folder in outcome.plan.to_do else "unchanged"
        reasons = [*outcome.alarms(folder), *outcome.new_warnings(folder)]
    return {"status": status, "reasons": [*reasons, *remarks.concerns], "notes": remarks.notes}


def start_summary(workdir: Workdir) -> None:
    """So that the summary of an update that is killed, or cannot start, is not the one of the update before."""
    (workdir.root / SUMMARY).unlink(missing_ok=True)
    write_summary(workdir, {}, ["The update did not finish. Run it again."])


def write_summary(workdir: Workdir, studies: dict[str, Any], errors: list[str]) -> bool:
    """Returns whether a person must look."""
    needs_attention = bool(errors or any(each["reasons"] for each in studies.values()))
    content = {"time": now().isoformat(), "needs_attention": needs_attention, "studies": studies, "errors": errors}
    with suppress(OSError):  # on a full disk, the exit status says enough
        write_json(workdir.root / SUMMARY, content)
    return needs_attention


def summarise(names: Sequence[str], outcome: Outcome) -> bool:
    """`names` are those of the command line. Returns whether a person must look."""
    stems = [Path(name).stem if name.endswith((".yaml", ".yml")) else Path(name).name for name in names]
    studies = {name: _of_study(name, outcome) for name in dict.fromkeys([*outcome.remarks, *stems])}
    return write_summary(outcome.plan.workdir, studies, outcome.problems.messages)
