"""`run` and `update`: plan, hand the plan to Snakemake, and collect what went wrong."""

import logging
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from dalyflow.pipeline import preparing, staleness, steps
from dalyflow.pipeline.fetch import Downloader
from dalyflow.pipeline.options import Options
from dalyflow.pipeline.outcome import Outcome, long_unchanged, start_summary, summarise
from dalyflow.pipeline.plan import Plan, StudyPlan, add_study, load_studies, plan_study
from dalyflow.pipeline.workflow import Pipeline
from dalyflow.sources.lock import read_lock
from dalyflow.sources.workdir import Workdir
from dalyflow.study.loading import Study
from dalyflow.system import interruption, shipped
from dalyflow.system.file_errors import in_words
from dalyflow.system.files import fingerprint
from dalyflow.vocabulary.errors import DalyflowError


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
    # dalyflow holds a lock of its own, which a kill cannot leave behind, and has settled what is stale.
    arguments += ["--nolock", "--rerun-triggers", "mtime"]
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
    try:
        stopped = _through_profile(plan, options.profile) if options.profile else _through_api(plan, options.cores)
    except DalyflowError as error:
        stopped = str(error)
    interruption.check()
    for name, message in Pipeline.failures.items():
        shown = plan.studies[name].name if name in plan.studies else name
        outcome.problems.add(message, about=shown)
    if stopped and not Pipeline.failures:
        outcome.problems.add(stopped)
    outcome.failed += [name for name in plan.to_do if not (plan.folder(name, "publish") / "step.json").exists()]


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
    if plan.studies and (plan.to_do or not staleness.index_is_current(plan)):
        with steps.workers(_processes(options, len(plan.to_do))):
            _execute(plan, options, outcome)
        if outcome.failed and set(plan.to_do) - set(outcome.failed):
            with suppress(OSError):  # the index rule waits for every study, and some did get through
                steps.perform(plan, "index", "index")
    return outcome


def _plan_studies(names: Sequence[str], options: Options, outcome: Outcome) -> None:
    workdir = options.workdir
    studies = load_studies(names, workdir, outcome.problems)
    with ThreadPoolExecutor(1) as pool:  # Snakemake is imported while users' files are copied
        if studies and _expects_work(names, workdir) and not options.profile:
            pool.submit(import_module, "snakemake.api")
        for downloader in options.downloaders(studies):
            outcome.remarks[downloader.study.name] = downloader.remarks
            with outcome.problems.gather(about=downloader.study.name):
                add_study(outcome.plan, preparing.plan_run(downloader, workdir, may_fall_back=not names))


def _plan_vintage(name: str, number: int, options: Options, outcome: Outcome) -> None:
    name = Path(name).stem if name.endswith((".yaml", ".yml")) else name
    planned = preparing.plan_vintage(name, number, options.workdir)
    (downloader,) = options.downloaders([planned.study()])
    outcome.remarks[name] = downloader.remarks
    preparing.restore_vintage(planned, downloader, options.workdir)
    add_study(outcome.plan, planned)


def _plan(names: Sequence[str], options: Options, vintage: int | None, comparison: dict[str, Any] | None) -> Outcome:
    plan = Plan(str(options.workdir.root))
    outcome = Outcome(plan)
    if vintage is None:
        _plan_studies(names, options, outcome)
    else:
        _plan_vintage(names[0], vintage, options, outcome)
    if comparison:
        outcome.problems.raise_any()
        keys = {each.name: each.keys for each in plan.studies.values()}
        plan.comparison = comparison | {"names": list(keys), "key": fingerprint(comparison, keys)}
    preparing.settle(plan, outcome.problems)
    if comparison:
        outcome.problems.raise_any()
    return outcome


def run(
    names: Sequence[str], options: Options, vintage: int | None = None, comparison: dict[str, Any] | None = None
) -> Outcome:
    with _head_start(names, options):
        return _compute(_plan(names, options, vintage, comparison), options)


def _plan_update(studies: Sequence[Study], options: Options, outcome: Outcome) -> None:
    def planned(downloader: Downloader) -> StudyPlan:
        lock = read_lock(options.workdir.lock(downloader.study.name))
        return plan_study(downloader.study, options.workdir, lock, downloader.current(lock))

    with ThreadPoolExecutor(options.cores) as pool:
        started = [(each, pool.submit(planned, each)) for each in options.downloaders(studies)]
    for downloader, planning in started:
        outcome.remarks[downloader.study.name] = downloader.remarks
        with outcome.problems.gather(about=downloader.study.name):
            add_study(outcome.plan, planning.result())
            downloader.remarks.concerns.extend(long_unchanged(planning.result()))


def update(names: Sequence[str], options: Options, accept_changes: bool) -> Outcome:
    outcome = Outcome(Plan(str(options.workdir.root), update=True, accept_changes=accept_changes))
    start_summary(options.workdir)
    with outcome.problems.gather(), _head_start(names, options):
        _plan_update(load_studies(names, options.workdir, outcome.problems), options, outcome)
        preparing.settle(outcome.plan, outcome.problems)
        _compute(outcome, options)
    outcome.needs_attention = summarise(names or shipped.default_studies(), outcome)
    return outcome
