"""`init`: a commented study file from data files."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from dalyflow.study.data import Series, Source
from dalyflow.tidy.columns import read_heading
from dalyflow.tidy.draft.guessing import TOPICS, UNSETTLED, Guess, guess_columns
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.tidy.formats.sheet import Sheet
from dalyflow.tidy.over_time import looks_cumulative
from dalyflow.tidy.series import read_series
from dalyflow.vocabulary.errors import DalyflowError
from dalyflow.vocabulary.findings import Findings
from dalyflow.vocabulary.ledger import Ledger

_KINDS = {"in_icu": "stock", "in_hospital": "stock", "population": "population"}
_STATES = {
    "in_icu": "  critical: {people: in_icu}",
    "in_hospital": "  severe: {people: in_hospital} # GUESS: if these include intensive care, add minus: [critical]",
    "cases": "  moderate: {cases: cases, duration: 14 days} # GUESS: 14 days for every case",
}


def _line(key: str, value: Any, indent: int, comment: str = "") -> str:
    """JSON is YAML, and it keeps any text whole."""
    plain = (
        isinstance(value, str)
        and re.fullmatch(r"[A-Za-z_][\w./-]*", value)
        and value.lower() not in ("true", "false", "null")
    )
    remark = f" # {''.join(c if c.isprintable() else ' ' for c in comment)[:200]}" if comment else ""
    return f"{' ' * indent}{key}: {value if plain else json.dumps(value, ensure_ascii=False)}{remark}"


def _topic(path: Path, sheet: Sheet, first: bool) -> str:
    by_name = [topic for topic, pattern in TOPICS.items() if re.search(pattern, path.name.lower())]
    by_column = [
        topic for topic, pattern in TOPICS.items() if any(re.search(pattern, name.lower()) for name in sheet.header)
    ]
    if first and ("deaths" in by_column or not by_name):
        return "deaths"
    return (by_name or by_column or ["deaths"])[0]


def _read(file: SourceFile, keys: dict[str, Any], findings: Findings) -> pd.DataFrame | None:
    with suppress(DalyflowError, ValueError):
        return read_series(
            "draft", Series.model_validate({"source": "file", **keys}), {"file": file}, findings, Ledger("draft")
        ).table
    return None


def _try_out(guess: Guess, file: SourceFile) -> pd.DataFrame | None:
    """Read the file as guessed, and mend the guess by what that shows."""
    table = _read(file, guess.keys, findings := Findings())
    if any(each["code"] == "unused-counts" for each in findings.rows()):
        guess.keys["count"] = UNSETTLED
        guess.doubts["count"] = "name the column of counts; delete this line if each row is one person"
    if table is not None and {"count", "wide"} & set(guess.keys):
        named = re.search("cum|kum", str(guess.keys.get("count")).lower())
        if named or looks_cumulative(table):
            guess.keys["cumulative"], guess.doubts["cumulative"] = True, "the counts look like running totals"
    return table


def _series(name: str, topic: str, guess: Guess) -> Iterator[str]:
    yield f"  {name}: # GUESS: what the file counts; it may be {', '.join(each for each in TOPICS if each != topic)}"
    yield _line("source", name, 4)
    if topic in _KINDS:
        yield _line("kind", _KINDS[topic], 4, "GUESS")
    for key, doubt in guess.doubts.items():
        yield (
            _line(key, guess.keys[key], 4, f"GUESS: {doubt}")
            if key in guess.keys
            else _line("# count", "COLUMN", 4, f"GUESS: {doubt}")
        )
    for column, labels in list(guess.summed.items())[:6]:
        yield _line("# where", {column: labels[0]}, 4, f"or region: its {len(labels)} labels are now added up")


def draft(paths: Sequence[Path], folder: Path) -> str:
    sources: list[str] = []
    series: list[str] = []
    topics: list[str] = []
    years, dated = [], False
    for path in paths:
        if not path.is_file():
            raise DalyflowError(f"{path}: there is no such file. Check the path.")
        sheets = SourceFile(path, path.name, Source(path=str(path)), date.today()).sheets()
        guesses = [
            (title, topic := _topic(path, sheet, not topics), guess_columns(sheet, topic)) for title, sheet in sheets
        ]
        title, topic, guess = max(guesses, key=lambda each: len(each[2].keys))
        name = topic if topic not in topics else f"{topic}_{len(topics) + 1}"
        file = SourceFile(path, path.name, Source(path=str(path), sheet=title), date.today())
        table = _try_out(guess, file) if topic not in _KINDS else None
        years += [table["start"].min().year] if table is not None and table["start"].notna().any() else []
        topics.append(name)
        others = f"GUESS: the others are {', '.join(str(each) for each, _ in sheets if each != title)}" * (
            len(sheets) > 1
        )
        sources += [
            f"  {name}:",
            _line("path", os.path.relpath(path.resolve(), folder), 4),
            *([_line("sheet", title, 4, others)] if title else []),
        ]
        series += [
            *["  # GUESS: not used. To join it to the first, list both under that series' source."] * (name != topic),
            *_series(name, topic, guess),
        ]
        in_headings = any(getattr(read_heading(each), "date", None) for each in guess.keys.get("wide", []))
        dated |= ("date" in guess.keys or in_headings) and topic != "population"
    periods = (
        f"periods: {{from: {min(years, default=2020)}}} # every year that the data reach"
        if dated
        else "periods: [2020] # GUESS: the file has no dates. Name the year that it covers."
    )
    states = [line for topic, line in _STATES.items() if topic in topics]
    lines = [
        "# A draft. Check each line marked GUESS; `dalyflow check` shows what is understood.",
        _line("title", paths[0].stem, 0),
        periods,
        *("sources:", *sources, "series:", *series),
        *(["states:", *states] if states else []),
        "life_table: gbd-2019 # the reference table of the Global Burden of Disease study",
        "age_at_death: ungrouped # or band-start, or midpoint",
    ]
    return "\n".join(lines) + "\n"


def write_draft(paths: Sequence[Path], workdir: Path, output: Path | None) -> Path:
    target = (workdir / (output or f"{paths[0].name.split('.')[0] or 'study'}.yaml")).resolve()
    if not target.is_relative_to(workdir):
        raise DalyflowError(
            f"--output: {target} is outside the working folder. Choose a name inside it, or another --workdir."
        )
    if target.exists():
        raise DalyflowError(f"{target} exists, and is left as it is. Choose another name with --output.")
    text = draft(paths, target.parent)
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(text, "utf-8")
    return target
