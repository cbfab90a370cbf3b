"""From checked studies to a plan that is ready to run."""

import shutil
from collections.abc import Sequence

from dalyflow.pipeline import staleness
from dalyflow.pipeline.fetch import restore_missing
from dalyflow.pipeline.plan import INDEX, Plan, StudyPlan, add_study, locked_downloads, plan_from_provenance, plan_study
from dalyflow.sources.lock import read_lock
from dalyflow.sources.workdir import COMPARISON, Workdir
from dalyflow.study.loading import Study
from dalyflow.system.files import read_json
from dalyflow.vocabulary.errors import DalyflowError, Problems, listing


def plan_run(studies: Sequence[Study], workdir: Workdir, problems: Problems, mirror: str | None) -> Plan:
    plan = Plan(str(workdir.root), mirror=mirror)
    for study in studies:
        with problems.gather():
            lock = read_lock(workdir.lock(study.name))
            add_study(plan, plan_study(study, workdir, lock, locked_downloads(study, lock)))
    return plan


def plan_vintage(name: str, number: int, workdir: Workdir) -> StudyPlan:
    file = workdir.vintages(name) / str(number) / "provenance.json"
    if not file.is_file():
        kept = sorted(each.name for each in workdir.vintages(name).glob("[0-9]*"))
        raise DalyflowError(f"{name} has no vintage {number}. Choose among those in vintages/{name}: {listing(kept)}.")
    planned = plan_from_provenance(read_json(file))
    planned.vintage = number
    return planned


def settle(plan: Plan, problems: Problems) -> None:
    """Decide what there is to do, bring back missing downloads, and clear away what must not pass for done."""
    for name in [*plan.studies, *([COMPARISON] if plan.comparison else [])]:
        with problems.gather():
            try:
                if name != COMPARISON and not plan.update:
                    restore_missing(plan, name)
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
