"""`run` and `update`: plan, hand the plan to Snakemake, and collect what went wrong."""

import logging
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

from dalyflow.pipeline import preparing, steps
from dalyflow.pipeline.plan import Plan, StudyPlan, add_study, bare_plan, load_studies, plan_study
from dalyflow.pipeline.workflow import Pipeline
from dalyflow.sources.addresses import is_web
from dalyflow.sources.lock import Locked, read_lock
from dalyflow.sources.workdir import Workdir, slug
from dalyflow.study.loading import Study
from dalyflow.system import interruption, shipped
from dalyflow.system.file_errors import in_words
from dalyflow.system.files import fingerprint, read_json
from dalyflow.vocabulary.errors import DalyflowError, Problems


@dataclass(frozen=True)
class Options:
    workdir: Workdir
    cores: int
    mirror: str | None = None
    profile: str | None = None
    """A Snakemake profile's name or folder."""

    @property
    def place_of_mirror(self) -> str | None:
        if self.mirror and not is_web(self.mirror):
            if not Path(self.mirror).is_dir():
                raise DalyflowError(f"--mirror: there is no folder {self.mirror}. Give a folder or an http address.")
            return str(Path(self.mirror).resolve())
        return self.mirror


@dataclass
class Outcome:
    plan: Plan
    problems: Problems = field(default_factory=Problems)
    failed: list[str] = field(default_factory=list)

    def alarms(self, name: str) -> list[str]:
        """How the data shrank or moved much, in the results that this run published."""
        if name not in self.plan.to_do or name in self.failed:
            return []
        return list(read_json(self.plan.folder(name, "publish") / "step.json")["alarms"])


def _through_api(plan: Plan, cores: int) -> str | None:
    from snakemake.api import SnakemakeApi
    from snakemake.scheduling.greedy import SchedulerSettings
    from snakemake.settings import types as settings

    here = Path.cwd()
    logging.disable()
    try:
        with SnakemakeApi(settings.OutputSettings(quiet={settings.Quietness.ALL})) as api:
            workflow = api.workflow(
                settings.ResourceSettings(cores=cores),
                settings.ConfigSettings(config={"planned": True}),
                snakefile=shipped.SNAKEFILE,
                workdir=plan.workdir.root,
            )
            workflow.dag(
                settings.DAGSettings(force_incomplete=True, rerun_triggers=frozenset({settings.RerunTrigger.MTIME}))
            ).execute_workflow(
                execution_settings=settings.ExecutionSettings(
                    use_threads=True, lock=False, keep_going=True, keep_metadata=False
                ),
                scheduling_settings=settings.SchedulingSettings(scheduler="greedy"),
                scheduler_settings=SchedulerSettings(),
            )
    except OSError as error:
        return in_words(error)
    except Exception as error:
        return f"Snakemake stopped: {error}"
    finally:
        logging.disable(logging.NOTSET)
        os.chdir(here)
    return None


def _through_profile(plan: Plan, profile: str) -> str | None:
    folder = shipped.PROFILES / profile if (shipped.PROFILES / profile).is_dir() else Path(profile).resolve()
    if not (folder / "config.yaml").is_file():
        raise DalyflowError(
            f"--profile: {folder} has no config.yaml. Name slurm, or a folder with a Snakemake profile."
        )
    log = plan.workdir.hidden / "logs" / "snakemake.log"
    arguments = ["--snakefile", str(shipped.SNAKEFILE), "--workflow-profile", str(folder), "--config", "planned=1"]
    with log.open("w") as file:
        done = subprocess.run(
            [sys.executable, "-m", "snakemake", *arguments], cwd=plan.root, stdout=file, stderr=file, check=False
        )
    for name in plan.to_do:
        if messages := steps.recorded_failures(plan.workdir.hidden / "logs" / name):
            Pipeline.failures[name] = "\n".join(messages)
    return f"Snakemake stopped. Its log is {log}." if done.returncode else None


def _execute(plan: Plan, options: Options, outcome: Outcome) -> None:
    Pipeline.failures.clear()
    shutil.rmtree(plan.workdir.hidden / "logs", ignore_errors=True)
    (plan.workdir.hidden / "logs").mkdir()
    plan.save()
    remote = options.profile and not plan.fetching
    stopped = _through_profile(plan, str(options.profile)) if remote else _through_api(plan, options.cores)
    interruption.check()
    for name, message in Pipeline.failures.items():
        shown = plan.studies[name].name if name in plan.studies else name
        outcome.problems.add("\n".join(f"{shown}: {line}" for line in message.split("\n")))
    if stopped and not Pipeline.failures:
        outcome.problems.add(stopped)
    last = "fetch" if plan.fetching else "publish"
    outcome.failed += [name for name in plan.to_do if not (plan.folder(name, last) / "step.json").exists()]


def _processes(options: Options, studies: int) -> int:
    return min(options.cores, studies) if options.cores > 1 and not options.profile else 0


def _expects_work(names: Sequence[str], workdir: Workdir) -> bool:
    """In a new folder, or where a study file was saved after its results. Only keys decide what is stale."""
    with suppress(OSError):
        saved = {Path(name).stem: Path(name).stat().st_mtime for name in names if Path(name).is_file()}
        made = {name: (workdir.results / name / "provenance.json").stat().st_mtime for name in saved}
        return not workdir.results.exists() or any(saved[name] > made[name] for name in saved)
    return True


def _head_start(names: Sequence[str], options: Options) -> AbstractContextManager[None]:
    """Workers take long to start, so they start before the planning if there is likely to be work."""
    count = _processes(options, len(names) or options.cores)
    return steps.workers(count if _expects_work(names, options.workdir) else 0)


def _compute(outcome: Outcome, options: Options) -> Outcome:
    plan = outcome.plan
    if plan.studies and (plan.to_do or not preparing.index_is_current(plan)):
        with steps.workers(_processes(options, len(plan.to_do))):
            _execute(plan, options, outcome)
        if outcome.failed and set(plan.to_do) - set(outcome.failed):
            with suppress(OSError):  # the index rule waits for every study, and some did get through
                steps.perform(plan, "index", "index")
    return outcome


def _plan(names: Sequence[str], options: Options, vintage: int | None, comparison: dict[str, Any] | None) -> Outcome:
    workdir, problems = options.workdir, Problems()
    if vintage is None:
        studies = load_studies(names, workdir, problems)
        with ThreadPoolExecutor(1) as pool:  # Snakemake is imported while users' files are copied
            if studies and _expects_work(names, workdir) and not options.profile:
                pool.submit(import_module, "snakemake.api")
            plan = preparing.plan_run(studies, workdir, problems, options.place_of_mirror)
    else:
        plan = Plan(str(workdir.root), mirror=options.place_of_mirror)
        add_study(
            plan,
            preparing.plan_vintage(
                Path(names[0]).stem if names[0].endswith((".yaml", ".yml")) else names[0], vintage, workdir
            ),
        )
    if comparison:
        problems.raise_any()
        keys = {each.name: each.keys for each in plan.studies.values()}
        plan.comparison = comparison | {"names": list(keys), "key": fingerprint(comparison, keys)}
    preparing.settle(plan, problems)
    if comparison:
        problems.raise_any()
    return Outcome(plan, problems)


def run(
    names: Sequence[str], options: Options, vintage: int | None = None, comparison: dict[str, Any] | None = None
) -> Outcome:
    with _head_start(names, options):
        return _compute(_plan(names, options, vintage, comparison), options)


def download(studies: Sequence[Study], options: Options, outcome: Outcome) -> dict[str, StudyPlan]:
    """The first pass of an update. Returns the studies planned on what it stored."""
    workdir, planned = options.workdir, {}
    fetching = Plan(str(workdir.root), fetching=True, update=True, mirror=options.place_of_mirror)
    for study in studies:
        if any(study.file.sources[name].url for name in study.used_sources):
            add_study(fetching, bare_plan(study, workdir))
            fetching.to_do.append(slug(study.name))
            shutil.rmtree(fetching.folder(slug(study.name), "fetch"), ignore_errors=True)
    if fetching.to_do:
        _execute(fetching, options, outcome)
    for study in [each for each in studies if slug(each.name) not in outcome.failed]:
        name = slug(study.name)
        receipt = read_json(fetching.folder(name, "fetch") / "step.json")["sources"] if name in fetching.to_do else {}
        with outcome.problems.gather():
            downloads = {source: Locked.model_validate(entry) for source, entry in receipt.items()}
            planned[name] = plan_study(study, workdir, read_lock(workdir.lock(study.name)), downloads)
    return planned


def update(names: Sequence[str], options: Options, accept_changes: bool) -> Outcome:
    plan = Plan(str(options.workdir.root), update=True, accept_changes=accept_changes)
    outcome = Outcome(plan)
    with _head_start(names, options):
        plan.studies = download(load_studies(names, options.workdir, outcome.problems), options, outcome)
        preparing.settle(plan, outcome.problems)
        return _compute(outcome, options)
