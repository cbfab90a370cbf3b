"""CSV files for readers: plain, or as Excel expects them."""

import codecs
import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from dalyflow.study.report import CsvStyle
from dalyflow.vocabulary.text import without_controls


class _Dialect(NamedTuple):
    encoding: str
    separator: str
    decimal: str


_DIALECTS: dict[CsvStyle, _Dialect] = {
    "plain": _Dialect("utf-8", ",", "."),
    "excel": _Dialect("utf-8-sig", ",", "."),
    "excel-decimal-comma": _Dialect("utf-8-sig", ";", ","),
}
_BAND = re.compile(r"\d{1,3}-\d{1,3}")


def common_style(styles: Iterable[CsvStyle]) -> CsvStyle:
    """For a comparison: that of the first study that asks for one."""
    return next((style for style in styles if style != "plain"), "plain")


def inert(text: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    text = without_controls(text)
    return f"'{text}" if re.match(r"\s*[-=+@＝＋－＠]|[\t\r]", text) else text


def _written(cell: Any, style: CsvStyle) -> Any:
    if isinstance(cell, str):
        looks_like_a_date = style != "plain" and _BAND.fullmatch(cell)  # Excel takes the ages 5-9 for 5 September
        return cell.replace("-", "–") if looks_like_a_date else inert(cell)
    if cell != cell:
        return None
    return str(cell).replace(".", _DIALECTS[style].decimal) if isinstance(cell, float) else cell


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]], style: CsvStyle = "plain") -> None:
    dialect = _DIALECTS[style]
    path.parent.mkdir(exist_ok=True)
    with path.open("w", encoding=dialect.encoding, newline="") as file:
        writer = csv.writer(file, delimiter=dialect.separator, lineterminator="\n")
        for row in (header, *rows):
            writer.writerow(_written(cell, style) for cell in row)


def write_tidy_csv(path: Path, table: pd.DataFrame) -> None:
    """For programs, so always plain. Arrow writes it, since it may have 400,000 rows."""

    def column(values: pd.Series) -> Any:
        if isinstance(values.dtype, pd.CategoricalDtype):
            words = pa.array([inert(str(each)) for each in values.cat.categories], pa.string())
            return words.take(values.cat.codes.to_numpy())
        found = pa.array(values, from_pandas=True)
        return found.cast(pa.date32()) if pa.types.is_timestamp(found.type) else found

    pyarrow.csv.write_csv(pa.table({name: column(values) for name, values in table.items()}), path)


def read_csv(path: Path) -> pd.DataFrame:
    """A file of any style. The first column's name is dalyflow's own word, so the separator is what follows it."""
    with path.open("rb") as file:
        has_semicolons = re.match(codecs.BOM_UTF8 + rb"[^,;]*;", file.readline())
    dialect = _DIALECTS["excel-decimal-comma" if has_semicolons else "excel"]
    return pd.read_csv(path, sep=dialect.separator, decimal=dialect.decimal, encoding=dialect.encoding)
