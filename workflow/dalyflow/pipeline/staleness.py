"""Which studies need work, and which of their cached steps can be trusted."""

import shutil
from pathlib import Path

from dalyflow.audit import manifest
from dalyflow.pipeline.plan import STAGES, Plan
from dalyflow.sources.lock import as_json, read_lock
from dalyflow.sources.workdir import COMPARISON
from dalyflow.system.files import checksums, read_json
from dalyflow.vocabulary.errors import DalyflowError, NewerFormatError


def is_published(folder: Path, key: str) -> bool:
    try:
        return bool(read_json(folder / "provenance.json").get("key") == key and not manifest.damaged(folder))
    except NewerFormatError:
        raise
    except (DalyflowError, OSError):
        return False


def is_current(plan: Plan, name: str) -> bool:
    if name == COMPARISON:
        return is_published(plan.workdir.results / COMPARISON, plan.key(name, "compare"))
    study = plan.studies[name]
    locked = (
        study.vintage is not None
        or not study.sources
        or as_json(read_lock(plan.workdir.lock(study.name))) == study.sources
    )
    return is_published(plan.workdir.results / study.target, study.keys["report"]) and locked


def _is_whole(folder: Path) -> bool:
    try:
        outputs = read_json(folder / "step.json")["outputs"]
    except (DalyflowError, OSError, KeyError):
        return False
    return bool(outputs == {name: each for name, each in checksums(folder).items() if name != "step.json"})


def clear_the_way(plan: Plan, name: str) -> None:
    """Snakemake takes any file that exists for done, so steps that are damaged, or must happen again, go."""
    stages = ("compare",) if name == COMPARISON else STAGES
    whole = True
    for stage in stages:
        whole = whole and _is_whole(plan.folder(name, stage))
        if not whole:
            shutil.rmtree(plan.folder(name, stage), ignore_errors=True)
    if name in plan.to_do:
        shutil.rmtree(plan.folder(name, "publish"), ignore_errors=True)


def prune(plan: Plan, name: str) -> None:
    """Keep only the steps of the current results."""
    keep = {plan.folder(name, stage) for stage in (*(("compare",) if name == COMPARISON else STAGES), "publish")}
    for folder in set(plan.folder(name, "publish").parent.iterdir()) - keep:
        shutil.rmtree(folder, ignore_errors=True)
