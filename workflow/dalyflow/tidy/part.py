"""One file of a series, from its sheet to dated counts by region, sex, age and the study's own strata."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from dalyflow.tidy import over_time, selection, strata
from dalyflow.tidy.amounts import CountColumns
from dalyflow.tidy.checks import hidden_totals, omissions, repeats, totals
from dalyflow.tidy.checks.unnamed_columns import summed_over
from dalyflow.tidy.columns import Columns, choose_columns, named_columns
from dalyflow.tidy.formats.counting import Cells, Codes, count_rows
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.tidy.formats.sheet import Sheet
from dalyflow.tidy.labels import meanings
from dalyflow.tidy.row_dates import Dating, read_dates
from dalyflow.tidy.rows import AMOUNTS, BUILT_IN, TOTAL_CODE, UNKNOWN_CODE, Reading, Rows
from dalyflow.vocabulary.bands import ALL, UNKNOWN
from dalyflow.vocabulary.days import NO_DAY, day_number
from dalyflow.vocabulary.errors import DalyflowError, Problems, listing, quoted
from dalyflow.vocabulary.findings import AMOUNT


@dataclass
class Part:
    frame: pd.DataFrame
    rows_read: int
    reach: int | None
    """For a line list, the latest valid date in any of its date columns."""


def dimension_of(
    name: str, cells: Cells, columns: Columns, counts: CountColumns, reading: Reading
) -> tuple[Codes | dict[int, int], list[Any]] | None:
    """A code for each row, or for each wide column; and what the codes mean."""
    if name not in BUILT_IN:
        return strata.stratum_codes(name, cells, columns, reading) if name in reading.layout.strata else None
    layout, spec, key = reading.layout, getattr(reading.layout, name), f"{reading.key}.{name}"
    column = columns.dimensions.get(name)
    in_headings = {
        index: getattr(heading, name) for index, heading in columns.wide.items() if getattr(heading, name, None)
    }
    declared = [
        label for title, labels in layout.totals.items() if columns.by_name[title] == column for label in labels
    ]
    place: meanings.Place
    if column is not None:
        used, labels, place = cells.used(column), cells.labels[column], partial(cells.place, column)
    elif spec or in_headings:
        used = labels = [spec.value] if spec else list(in_headings.values())
        key, place = key if spec else f"{reading.key}.wide", lambda _: reading.file
    else:
        return None
    found: dict[str, Any]
    if name == "age":
        is_table = bool(columns.numbers) and reading.series.counts is None and not isinstance(layout.wide, dict)
        found = meanings.age_meanings(used, spec, declared, key, place, is_table)
        for label, remark in meanings.odd_ages(found).items() if column is not None else ():
            amount = counts.known(cells)[cells.having(columns.dimensions[name], [label])].sum()
            reading.findings.warn(
                "odd-age", reading.name, f"{place(label)}: {quoted(label)} {remark} ({AMOUNT} in all).", amount
            )
    elif name == "sex":
        found = meanings.sex_meanings(used, spec, declared, key, place)
    else:
        found = meanings.region_meanings(used, spec, declared, column in columns.at(layout.not_totals))
        if blanks := [label for label in used if found[label] == UNKNOWN and label.isalpha() and len(label) == 2]:
            reading.findings.note(
                "unknown-region",
                reading.name,
                f"{reading.file}: the region {listing(blanks)} counts as unknown. If it is a place, name it under"
                f" {key}.values.",
            )
    codes, ordered = meanings.coded(labels, found)
    if column is not None:
        return codes[cells.codes[column]], ordered
    return (np.full(len(cells), codes[0]) if spec else dict(zip(in_headings, codes.tolist(), strict=True))), ordered


def _as_rows(
    cells: Cells, columns: Columns, others: list[int], dating: Dating, counts: CountColumns, reading: Reading
) -> Rows:
    found: dict[str, tuple[Codes | dict[int, int], list[Any]]] = {}
    titles = {name: cells.sheet.header[column] for name, column in columns.dimensions.items()}
    if dating.spans:
        found["date"] = (dating.by_heading or dating.codes, dating.spans)
    problems = Problems()
    for name in (*BUILT_IN, *reading.layout.strata):
        with problems.gather():
            if dimension := dimension_of(name, cells, columns, counts, reading):
                found[name] = dimension
    unnamed = {f"#{column + 1}": column for column in others}
    for name, column in unnamed.items():
        with problems.gather():
            found[name] = (summed_over(cells, column, columns, reading), cells.labels[column])
            titles[name] = cells.sheet.header[column]
    with problems.gather():
        counts.refuse_unreadable(cells)
    problems.raise_any()
    if reading.layout.strata:
        by_row = {name: codes for name, (codes, _) in found.items() if not isinstance(codes, dict)}
        strata.share_totals(by_row, columns, reading)
        strata.report_unknown_labels(by_row, counts.known(cells), cells, columns, reading)
    blocks = [
        pd.DataFrame(
            {name: codes[block[0]] if isinstance(codes, dict) else codes for name, (codes, _) in found.items()}
            | counts.amounts(cells, block),
            copy=False,
        )
        for block in [[column] for column in columns.wide] or [columns.counts]
    ]
    ordered_meanings = {name: ordered for name, (_, ordered) in found.items()}
    return Rows(pd.concat(blocks, ignore_index=True), ordered_meanings, titles, list(unnamed))


def _report_absent_strata(rows: Rows, reading: Reading) -> None:
    named = [name for name in rows.meanings if name != "date"]
    frame = rows.summed(list(rows.meanings), rows.frame[rows.frame["cells"] > 0])
    frame = frame[(frame[named] != UNKNOWN_CODE).all(axis=1)] if named else frame
    if named and len(frame):
        absent = frame["date"].nunique() - frame.groupby(named).size()
        if (absent := absent[absent > 0].sort_values(ascending=False, kind="stable")).any():
            names = [
                " ".join(rows.label(d, c) for d, c in zip(named, np.atleast_1d(key), strict=True))
                for key in absent.index[:3]
            ]
            message = (
                f"{reading.file}: some strata have no count on some days ({len(absent):,}, such as {listing(names)};"
                f" {AMOUNT} stratum-days in all). They count as zero there."
            )
            reading.findings.warn("absent-stratum", reading.name, message, absent.sum())


def _labelled(rows: Rows, dimensions: list[str]) -> pd.DataFrame:
    """A dimension of which the file says nothing is `all`, until the series' files are joined."""
    frame = rows.summed([name for name in rows.meanings if name not in rows.unnamed])
    result: dict[str, Any] = {"start": np.full(len(frame), NO_DAY), "end": np.full(len(frame), NO_DAY)}
    if "date" in frame:
        result["start"], result["end"] = np.array(rows.meanings["date"], np.int64)[frame["date"]].T
    for name in dimensions:
        known = name in frame and (frame[name] >= 0).any()
        words = np.array([*map(str, rows.meanings[name]), UNKNOWN], object) if known else None
        result[name] = ALL if words is None else words[frame[name]]
    return pd.DataFrame(result | {amount: frame[amount] for amount in AMOUNTS})


def selected(
    all_cells: Cells, columns: Columns, counts: CountColumns, file: SourceFile, reading: Reading
) -> tuple[Cells, Dating]:
    cells = selection.without_non_data(all_cells, columns, counts.known, reading)
    if not len(cells):
        raise DalyflowError(
            f"{reading.file} has column names but no rows. It may be cut off; download or export it again."
        )
    whole_file = selection.corrected(cells, columns, counts.known, reading)
    cells = selection.filtered(whole_file, columns, counts.known, reading)
    return read_dates(cells, whole_file, columns, counts.known, day_number(file.seen), reading)


def open_part(file: SourceFile, reading: Reading) -> tuple[Sheet, Columns, Cells]:
    layout = reading.layout
    sheet = file.open(named_columns(layout))
    columns = choose_columns(sheet, layout, reading.series, reading.key)
    cells = count_rows(sheet, columns.counted, columns.other_dates, by_last=layout.repeats == "last")
    named = [*columns.date, *columns.dimensions.values()]
    if (
        columns.numbers
        and columns.maybe_codes
        and layout.repeats != "add"
        and repeats.has_repeats(cells, [*named, *columns.labels])
    ):
        cells = count_rows(sheet, [*columns.counted, *columns.maybe_codes], by_last=layout.repeats == "last")
        strict = reading.kind != "flow" or layout.cumulative
        columns.labels += repeats.codes_among(cells, columns, named, strict)
        cells.codes = {column: cells.codes[column] for column in columns.counted}
    return sheet, columns, cells


def read_part(file: SourceFile, reading: Reading, opened: tuple[Sheet, Columns, Cells]) -> Part:
    layout, (sheet, columns, cells) = reading.layout, opened
    named, rows_read = [*columns.date, *columns.dimensions.values()], int(cells.times.sum())
    counts = CountColumns(cells, columns, file, reading)
    reading.ledger.record("in", reading.file, counts.known(cells).sum(), rows_read)
    if sheet.guessed_encoding and not all(text.isascii() for c in columns.by_name.values() for text in cells.labels[c]):
        reading.findings.note(
            "encoding",
            reading.name,
            f"{reading.file} is not UTF-8 and was read as cp1252. If names look wrong, set the source's encoding.",
        )
    cells, dating = selected(cells, columns, counts, file, reading)
    omissions.report_columns(cells, columns, reading)
    counts.refuse_total_among(cells, columns.counts)
    others = [column for column in columns.at(layout.totals) if column not in named]
    if columns.numbers:
        base = repeats.named_key(cells, columns, dating.codes)
        others = repeats.distinguishing(cells, columns.labels, others, base, layout.cumulative)
        keep = repeats.without_repeats(cells, columns, others, base, counts.known, reading)
        cells, dating.codes = cells.take(keep), dating.codes[keep]
    rows = _as_rows(cells, columns, others, dating, counts, reading)
    if layout.cumulative and "date" in rows.meanings:
        rows.frame = rows.summed(list(rows.meanings), rows.frame[rows.frame["cells"] > 0])
        parts = rows.frame[(rows.frame[list(rows.meanings)] != TOTAL_CODE).all(axis=1)]
        carried = over_time.carried_forward(parts, [name for name in rows.meanings if name != "date"], "date")
        reading.ledger.record(
            "added", f"{reading.file}: running totals carried over skipped dates", carried["count"].sum()
        )
        if stopped := carried["count"][carried["date"] == parts["date"].max()].sum():
            message = (
                f"{reading.file}: some strata are absent from the last date. Their last totals, {AMOUNT} in all, still"
                " count. If those people have moved to other strata, they count twice."
            )
            reading.findings.warn("stratum-stops", reading.name, message, stopped)
        rows.frame = pd.concat([rows.frame, carried], ignore_index=True)
    overruled = {sheet.header[column] for column in columns.at(layout.not_totals)}
    suspects = [d for d in rows.meanings if d not in ("date", "age", "sex") and d in rows.titles]
    suspects = [d for d in suspects if columns.numbers and rows.titles[d] not in overruled]
    if layout.blank == "zero" and rows.frame["blank"].any():  # even so, a blank may be what hides a total
        hidden_totals.refuse_hidden_among_totals(rows, suspects, reading)
        rows.frame["blank"] = 0.0
    if columns.numbers:
        hidden_totals.refuse_total_as_unknown(rows, reading)
        hidden_totals.refuse_hidden_among_totals(rows, suspects, reading)
    rows = totals.without_totals(rows, reading)
    hidden_totals.refuse_hidden_totals(rows, suspects, reading)
    if columns.numbers:
        omissions.report_ages_left_out(rows, columns, reading)
    if reading.kind == "stock" and "date" in rows.meanings:
        _report_absent_strata(rows, reading)
    return Part(_labelled(rows, [*BUILT_IN, *layout.strata]), rows_read, dating.reach)
