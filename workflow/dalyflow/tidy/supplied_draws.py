"""Draws from an outside model, as a column of numbers."""

import pandas as pd

from dalyflow.study.parameters import SuppliedDraws
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.tidy.formats.sheet import clean, folded
from dalyflow.tidy.labels import numbers
from dalyflow.vocabulary.errors import DalyflowError, quoted


def read_supplied_draws(spec: SuppliedDraws, file: SourceFile) -> pd.DataFrame:
    sheet = file.open([spec.column])
    column = sheet.column(spec.column, "draws")
    rows = [(line, clean(cells[column]) if column < len(cells) else "") for line, cells in sheet.rows()]
    try:
        decimal = file.source.decimal or numbers.decimal_mark(text for _, text in rows)
    except numbers.AmbiguousNumberError as error:
        raise DalyflowError(
            f'{sheet.place(column, error.args[0])}: this number is ambiguous. Write decimal: "." or "," under'
            f" sources.{spec.source}."
        ) from error
    values = [numbers.read_number(folded(text), decimal) for _, text in rows]
    if None in values or len(values) < 2:
        place = f"{sheet.name}, line {rows[values.index(None)][0]}" if None in values else sheet.name
        raise DalyflowError(
            f"{place}, column {quoted(spec.column)}: each row needs a number, and there must be two or more. Export the"
            " draws again."
        )
    return pd.DataFrame({"source": spec.source, "column": spec.column, "value": values})
