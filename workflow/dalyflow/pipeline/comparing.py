"""The compare stage: one job for all studies, on the tables that their own steps made."""

from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from dalyflow.compare.aligning import Member, cautions
from dalyflow.compare.comparison import compare as compare_members
from dalyflow.compare.comparison import in_common_names
from dalyflow.compare.publishing import publishable_comparison
from dalyflow.model.data import Data
from dalyflow.pipeline.plan import Plan
from dalyflow.pipeline.stages import records
from dalyflow.report.comparison.page import write_comparison
from dalyflow.report.csv_files import common_style


def compare(plan: Plan, name: str, out: Path) -> dict[str, Any]:
    asked = plan.comparison
    assert asked
    tidied = {key: records(plan, key, "tidy")[0] for key in plan.studies}
    with threadpool_limits(1):
        members = [
            Member(
                planned.study(),
                Data.read(plan.folder(key, "tidy")),
                asked["method"],
                findings=tidied[key]["findings"],
            )
            for key, planned in plan.studies.items()
        ]
        found, bands = compare_members(members, asked)
        publishable = publishable_comparison(members, found)
    notices = [f"{each.name}: {each.bundle['notice']}" for each in plan.studies.values() if each.bundle]
    for table, frame in found.items():
        table.write(frame, out, **({"bundled": " ".join(notices)} if notices else {}))
    write_comparison(
        publishable,
        bands,
        in_common_names(asked, members),
        notices,
        cautions(members),
        out,
        common_style(each.study.file.report.csv for each in members),
    )
    inputs = {
        f"{each.name}/{file}": sha256
        for key, each in plan.studies.items()
        for file, sha256 in tidied[key]["outputs"].items()
    }
    return {
        "inputs": inputs,
        "settings": asked,
        "sources": {each.name: each.sources or each.bundle for each in plan.studies.values()},
    }
