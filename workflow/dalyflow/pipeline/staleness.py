"""Which studies need work, and which of their cached steps can be trusted."""

import shutil
from contextlib import suppress
from pathlib import Path

from dalyflow.audit import manifest
from dalyflow.pipeline.plan import INDEX, STAGES, Plan
from dalyflow.sources.lock import as_json, read_lock
from dalyflow.sources.workdir import COMPARISON
from dalyflow.system.files import checksums, fingerprint, read_json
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


def index_is_current(plan: Plan) -> bool:
    for record in plan.folder(INDEX, INDEX).parent.glob("*/step.json"):
        with suppress(DalyflowError, OSError, KeyError):
            return bool(read_json(record)["reports"] == manifest.reports_key(plan.workdir.results))
    return False


def both_keys(usual: str) -> list[str]:
    return [usual, fingerprint(usual, "again")]


def key_to_ask_for(plan: Plan, name: str, stage: str, current: bool) -> str:
    """`publish` and `index` write to results/, which Snakemake does not watch: it sees only their records.

    So each has two keys. If results/ is current, Snakemake is asked for the record that exists, else for the other.
    """
    usual, other = both_keys(plan.key(name, stage))
    folder = plan.folder(name, stage).parent
    has_record = {key: (folder / f"{stage}-{key}" / "step.json").exists() for key in (usual, other)}
    return other if has_record[usual] != current and has_record[other] == current else usual


def changed_files(step: Path) -> list[str]:
    """Those of a step's files that are not as it wrote them."""
    try:
        written = read_json(step / "step.json")["outputs"]
    except (DalyflowError, OSError, KeyError):
        return ["step.json"]
    found = {name: each for name, each in checksums(step).items() if name != "step.json"}
    return [name for name in written | found if written.get(name) != found.get(name)]


def clear_the_way(plan: Plan, name: str) -> None:
    """Snakemake takes any file that exists for done, so steps that are damaged, or must happen again, go."""
    stages = ("compare",) if name == COMPARISON else STAGES
    whole = True
    for stage in stages:
        whole = whole and not changed_files(plan.folder(name, stage))
        if not whole:
            shutil.rmtree(plan.folder(name, stage), ignore_errors=True)
    if name in plan.to_do:
        shutil.rmtree(plan.folder(name, "publish"), ignore_errors=True)


def prune(plan: Plan, name: str) -> None:
    """Keep only the steps of the current results, and the copies of their files that a user's rule asked for."""
    stages = {COMPARISON: ("compare", "publish"), INDEX: (INDEX,)}.get(name, (*STAGES, "publish"))
    keep = {plan.folder(name, stage).name for stage in stages} | {f"copy-{plan.key(name, each)}" for each in stages}
    for folder in plan.folder(name, stages[0]).parent.iterdir():
        if folder.name not in keep:
            shutil.rmtree(folder, ignore_errors=True)
