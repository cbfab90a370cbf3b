"""The four stages of a study. Each reads the folders of earlier steps and writes its own."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from dalyflow.model.derive import derive as derive_tables
from dalyflow.model.estimate import estimate as estimate_tables
from dalyflow.model.handover import Handover
from dalyflow.model.output import Output
from dalyflow.pipeline.compiled import compiled, left_by_earlier_steps
from dalyflow.pipeline.keys import settings_by_stage
from dalyflow.pipeline.plan import STAGES, Plan, StudyPlan
from dalyflow.sources.store import Store
from dalyflow.study.loading import Study
from dalyflow.study.region_map import BOUNDARIES_FILE
from dalyflow.system import shipped
from dalyflow.system.files import checksum, read_json, write_json
from dalyflow.tidy import stage as tidying
from dalyflow.tidy.bundle import read_bundle
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.cause_tables import CAUSE_LIST, REDISTRIBUTION_RULES, as_tables
from dalyflow.vocabulary.errors import DalyflowError
from dalyflow.vocabulary.findings import merged
from dalyflow.vocabulary.schema import Table

Notes = dict[str, Any]


def source_files(plan: StudyPlan, study: Study, store: Store) -> dict[str, SourceFile]:
    sources = study.file.sources
    return {
        name: SourceFile.locked(entry, sources[name], store) for name, entry in plan.stored.items() if name in sources
    }


def _refuse_damaged(plan: StudyPlan, store: Store) -> None:
    for name, entry in plan.stored.items():
        if not store.holds(entry["sha256"]):
            raise DalyflowError(
                f"{store.path(entry['sha256'])}, the stored copy of {plan.file_name(name)}, is missing or has the wrong"
                " checksum. Delete it and run again."
            )


def read_sources(plan: StudyPlan, study: Study, store: Store) -> tidying.Tidied:
    """The files' checksums are computed while they are read. Damage outranks whatever the reading made of it."""
    with ThreadPoolExecutor(1) as pool:
        checked = pool.submit(_refuse_damaged, plan, store)
        try:
            bundle = plan.bundle or plan.partly_bundled
            bundled = read_bundle(study, shipped.BUNDLED / bundle["name"], bundle.get("series")) if bundle else None
            return tidying.tidy(study, source_files(plan, study, store), bundled)
        finally:
            checked.result()


def records(plan: Plan, name: str, *stages: str) -> list[dict[str, Any]]:
    return [read_json(plan.folder(name, stage) / "step.json") for stage in stages]


def _notes(plan: Plan, name: str, study: Study, stage: str) -> Notes:
    earlier = records(plan, name, *STAGES[: STAGES.index(stage)])
    inputs = {file: sha256 for record in earlier for file, sha256 in record["outputs"].items()}
    return {"settings": settings_by_stage(study)[stage], "inputs": inputs}


def _stamp(planned: StudyPlan) -> dict[str, str]:
    return {"bundled": planned.bundle["notice"]} if planned.bundle else {}


def tidy(plan: Plan, name: str, out: Path) -> Notes:
    planned = plan.studies[name]
    study = planned.study()
    tidied = read_sources(planned, study, plan.workdir.store)
    data = tidied.data()
    for table in tables.TIDIED:
        table.write(getattr(data, table.name), out, **_stamp(planned))
    if data.parameter_tables is not None:
        tables.PARAMETER_TABLES.write(data.parameter_tables, out, **_stamp(planned))
    if data.causes:
        hierarchy, rules = as_tables(data.causes)
        CAUSE_LIST.write(hierarchy, out)
        REDISTRIBUTION_RULES.write(rules, out)
    if boundaries := tidying.tidy_boundaries(study, source_files(planned, study, plan.workdir.store), tidied):
        write_json(out / BOUNDARIES_FILE, boundaries, indent=None)
    inputs = {f"{source}: {planned.file_name(source)}": entry["sha256"] for source, entry in planned.stored.items()}
    bundle = planned.bundle or planned.partly_bundled
    extent = {}
    for series, each in tidied.series.items():
        if each.rows_read:  # a declared end stays the same when the data lose their last rows
            is_declared = study.file.series[series].complete_until or study.file.series[series].complete_like
            last = each.table["end"].max() if is_declared else each.coverage["end"]
            extent[series] = {"rows": each.rows_read, "last": str(last)[:10]}
    notes: Notes = {"inputs": inputs | (bundle["files"] if bundle else {}), "extent": extent}
    notes["first_seen"] = {source: entry["time"] for source, entry in planned.sources.items()}
    return _notes(plan, name, study, "tidy") | notes | {"ledger": tidied.ledger, "findings": tidied.findings}


@contextmanager
def _output(planned: StudyPlan, study: Study, folder: Path) -> Iterator[Output]:
    """Each table goes to its Parquet file. A second thread writes one chunk while the next is computed."""
    writers: dict[Table, Callable[[pd.DataFrame], None]] = {}

    writing: list[Future[None]] = []

    def wait() -> None:
        while writing:
            writing.pop().result()

    def write(table: Table, frame: pd.DataFrame) -> None:
        wait()
        if table not in writers:
            writers[table] = files.enter_context(table.writer(folder, **_stamp(planned)))
        writing.append(thread.submit(writers[table], frame))

    with ExitStack() as files, ThreadPoolExecutor(1) as thread:
        yield Output(study.file.strata, write, study.file.sum_over)
        wait()


def derive(plan: Plan, name: str, out: Path) -> Notes:
    study, scenarios = compiled(plan, name)
    with _output(plan.studies[name], study, out) as output:
        found = derive_tables(scenarios, output)
    return _notes(plan, name, study, "derive") | {"ledger": found.ledger, "findings": found.findings}


def estimate(plan: Plan, name: str, out: Path) -> Notes:
    planned, derived = plan.studies[name], plan.folder(name, "derive")
    study, scenarios = compiled(plan, name)
    handover = Handover(*(table.read(derived, of_a_step=True) for table in (tables.DEATHS, tables.DERIVED)))
    with _output(planned, study, out) as output:
        found = estimate_tables(study, scenarios, handover, output)
    return _notes(plan, name, study, "estimate") | {"ledger": found.ledger, "findings": found.findings}


def report(plan: Plan, name: str, out: Path) -> Notes:
    from dalyflow.report.contents import Contents  # the plotting library is slow to import
    from dalyflow.report.stage import write_report

    planned = plan.studies[name]
    study, scenarios = left_by_earlier_steps(plan, name) or (planned.study(), [])
    found = [row for record in records(plan, name, *STAGES[:-1]) for row in record["findings"]]
    findings = tables.FINDINGS.frame(merged(found, list(study.scenarios)))
    published = plan.workdir.store.path(planned.published) if planned.published else None
    folders = [plan.folder(name, stage) for stage in STAGES[:-1]]
    models = {each.scenario.name: each for each in scenarios}
    write_report(Contents(study, folders, findings, planned.sources, planned.bundle, models), published, out)
    notes = _notes(plan, name, study, "report")
    return notes | {"inputs": notes["inputs"] | ({"published": checksum(published)} if published else {})}
