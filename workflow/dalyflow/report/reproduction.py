"""Published figures beside computed ones, with a verdict that follows from the two."""

import csv
import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from dalyflow.report.contents import Contents
from dalyflow.report.expressions import Computed, FormulaError, NoResultError, evaluate
from dalyflow.report.rests_on import CitedInput, RestsOn, is_arithmetic, rests_on
from dalyflow.report.sheets import Entry, Number, ReportTable
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.errors import DalyflowError, listing, quoted

CAVEAT = (
    "The classes are model-labelled. The errata are this project's arithmetic, and the authors have not confirmed them."
)
HEADINGS = {
    "public data": "Reproduced from public data",
    "printed inputs": "From printed and public inputs",
    "arithmetic": "By arithmetic on printed numbers",
    "consistent": "Consistent",
    "back-solved": "Back-solved",
    "differs": "Differs",
    "not-reproducible": "Not reproducible",
    "errata": "Errata",
}
_ERRATA_ONCE = "An erratum counts once, however many figures it touches."


def _allowed(text: str, published: float) -> float:
    return float(text[:-1]) / 100 * abs(published) if text.endswith("%") else float(text or "nan")


def verdict(kind: str, weakest_input: RestsOn | None, agrees: bool | None) -> str:
    """`kind` is the figure's class. `agrees` is None where nothing was computed, or no tolerance is given."""
    if kind == "E":
        return "erratum"
    if agrees is False:
        return "differs"
    if weakest_input == RestsOn.BACK_SOLVED_INPUT or (kind == "C" and agrees):
        return "back-solved"
    if kind == "D" or agrees is None:
        return "not-reproducible"
    return "consistent" if weakest_input == RestsOn.CHOSEN_RECIPE else "reproduced"


def _why_not_reproduced(inputs: Sequence[CitedInput]) -> list[str]:
    """The inputs that make a figure `consistent`, so that a reader can look them up."""
    keys = {
        "Chosen with the paper in view": [each.key for each in inputs if each.with_paper_in_view],
        "Assumed, or without a basis": [each.key for each in inputs if each.basis == "assumed"],
    }
    return [f"{why}: {listing(list(dict.fromkeys(own)))}." for why, own in keys.items() if own]


def _compared(cell: dict[str, str], contents: Contents) -> dict[str, Any]:
    published = [float(cell.get(key) or "nan") for key in ("value", "lower", "upper")]
    notes, found = [cell.get("note", "")], Computed(math.nan)
    try:
        found = evaluate(cell["formula"], contents) if cell.get("formula") else found
    except NoResultError:
        notes.append("This run has no such result for a complete period.")
    computed = [found.value, found.lower, found.upper]
    for_limits = cell.get("limit_tolerance") or cell.get("tolerance", "")
    tolerances = [
        _allowed(cell.get("tolerance", ""), published[0]),
        *(_allowed(for_limits.replace("none", ""), each) for each in published[1:]),
    ]
    checks = [
        abs(ours - theirs) <= gap + 1e-9
        for ours, theirs, gap in zip(computed, published, tolerances, strict=True)
        if not math.isnan(theirs + gap)
    ]
    agrees = all(checks) if checks and not math.isnan(found.value) else None
    if cell["class"] not in tuple("ABCDE"):
        raise ValueError("class is one of A to E")
    said_to_be_arithmetic = cell.get("arithmetic") == "yes"
    weakest_input = rests_on(found.inputs, said_to_be_arithmetic or cell["class"] == "A") if found.basis else None
    judged = verdict(cell["class"], weakest_input, agrees)
    notes += ["Rests on the given YLL total."] * found.given_yll
    if judged == "consistent":
        notes += _why_not_reproduced(found.inputs)
    if judged == "not-reproducible" and agrees is None and not math.isnan(found.value):
        notes.append("Without a tolerance, the two are not compared.")
    return {
        "study": contents.study.name,
        **{key: cell.get(key, "") for key in ("quantity", "stratum", "class", "limit_tolerance")},
        **{
            f"{side}{end}": n
            for side, each in (("published", published), ("computed", computed))
            for end, n in zip(("", "_lower", "_upper"), each, strict=True)
        },
        "tolerance": tolerances[0],
        "verdict": judged,
        "agrees": "" if agrees is None else "yes" if agrees else "no",
        "arithmetic": said_to_be_arithmetic or is_arithmetic(found.inputs),
        "basis": found.basis or "",
        "few_deaths": found.few_deaths,
        "rests_on": str(weakest_input or ""),
        "erratum": cell.get("erratum", "").strip(),
        "note": " ".join(filter(None, notes)),
    }


def reproduce(file: Path, contents: Contents) -> pd.DataFrame:
    reader = csv.DictReader(io.StringIO(file.read_text("utf-8-sig", "replace")), restval="")
    rows = []
    for cell in reader:
        place = f"{contents.study.file.published}, line {reader.line_num}"
        try:
            rows.append(_compared(cell, contents))
        except FormulaError as error:
            raise DalyflowError(
                f"{place}: the formula {quoted(cell['formula'])} cannot be read ({error})."
                " See docs/published-figures.md."
            ) from error
        except (KeyError, ValueError) as error:
            raise DalyflowError(
                f"{place}: a column is missing or holds no number ({error}). See docs/published-figures.md."
            ) from error
    return tables.REPRODUCTION.frame(rows)


def as_sheet(table: pd.DataFrame, few_deaths_below: int | None = None) -> ReportTable:
    def number(row: dict[str, Any], side: str) -> Number | None:
        limits = (row[f"{side}_lower"], row[f"{side}_upper"]) if not math.isnan(row["published_lower"]) else ()
        few_deaths = side == "computed" and bool(row["few_deaths"])
        return None if math.isnan(row[side]) else Number(row[side], *limits)._replace(few_deaths=few_deaths)

    rows = [
        {
            "Quantity": row["quantity"],
            "Stratum": row["stratum"],
            "Published": number(row, "published"),
            "Computed": number(row, "computed"),
            "Class": row["class"],
            "Verdict": row["verdict"],
            "Rests on": row["rests_on"]
            + ", by arithmetic" * (row["rests_on"] == RestsOn.PRINTED_INPUTS and row["arithmetic"]),
            "Note": ": ".join(filter(None, [row["erratum"], row["note"]])),
        }
        for row in table.to_dict("records")
    ]
    return ReportTable("reproduction", "Published and computed figures", rows, 1, [CAVEAT], few_deaths_below)


def tally(table: pd.DataFrame) -> dict[str, int]:
    """The rows of one study by verdict, the reproduced ones by what they rest on. `errata` counts the mistakes, and
    `erratum` the rows that they make wrong. A row of class E that names no mistake is one of its own."""
    reproduced, wrong = (table[table["verdict"] == name] for name in ("reproduced", "erratum"))
    checked = reproduced[~reproduced["arithmetic"]]["rests_on"]
    return {
        "public data": int((checked == RestsOn.PUBLIC_DATA).sum()),
        "printed inputs": int((checked == RestsOn.PRINTED_INPUTS).sum()),
        "arithmetic": int(reproduced["arithmetic"].sum()),
        "unrecorded": int((checked == "").sum()),  # in the results of version 0.1.0
        **{name: int((table["verdict"] == name).sum()) for name in tables.VERDICTS if name != "reproduced"},
        "errata": len(set(table["erratum"]) - {""}) + int((wrong["erratum"] == "").sum()),
        "rows": len(table),
    }


def counts_as_sheet(tallies: dict[str, dict[str, int]]) -> ReportTable:
    """One row for each study, led by the figures that are reproduced from public data."""
    rows: list[dict[str, Entry]] = [
        {"Study": study, **{heading: Number(counts[name]) for name, heading in HEADINGS.items()}}
        for study, counts in tallies.items()
        if not counts["unrecorded"]
    ]
    return ReportTable("reproduction_counts", "Published figures by verdict", rows, notes=[_ERRATA_ONCE])
