"""A table declared once: its pandera schema, Parquet types and dictionary entry all come from that."""

import json
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
import pandera.pandas as pandera
import pyarrow as pa
import pyarrow.parquet as pq

from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.dimensions import CAUSE, CAUSE_OF_DEATH
from dalyflow.vocabulary.errors import DalyflowError, did_you_mean, quoted, refuse_newer_format

ColumnType = Literal["text", "number", "whole", "date", "flag"]
_PANDAS = {"text": "category", "number": "float64", "whole": "int64", "date": "datetime64[s]", "flag": "bool"}
_ARROW = {
    "text": pa.dictionary(pa.int32(), pa.string()),
    "number": pa.float64(),
    "whole": pa.int64(),
    "date": pa.date32(),
    "flag": pa.bool_(),
}
FORMAT_VERSION = 2
"""Of Parquet files. Version 1 has no columns for a study's own strata, and none that is marked `since=2`."""
VERSION_KEY, _STRATA_KEY = "dalyflow_format_version", "dalyflow_strata"
_ROWS_AT_ONCE = 250_000
_ROWS_ARE_ORDERED_BY = ("series", "scenario", "region", "period")
"""Only for these do the least and greatest value of a row group help a reader to skip it."""
_one_at_a_time = threading.Lock()  # pandera keeps its settings in a global, and steps share a process


@dataclass(frozen=True)
class Column:
    name: str
    kind: ColumnType
    meaning: str
    optional: bool = False
    allowed: Sequence[str] = ()
    least: float | None = None
    since: int = 1
    """The format version that added this text column or flag. In older files it is read as empty, or as false."""

    @property
    def in_older_files(self) -> str | bool:
        return False if self.kind == "flag" else ""

    def typed(self, values: Any) -> Any:
        """Only conversions that keep every value are made."""
        kind = _PANDAS[self.kind]
        if not len(values):
            return labels([], []) if self.kind == "text" else np.array([], kind)
        values = values if isinstance(values, pd.Series) else pd.Series(values)
        keep = self.kind in ("whole", "flag") or values.dtype == kind
        return (values if keep else values.astype(kind)).values

    def _all_allowed(self, labels: pd.Series) -> Any:
        return set(labels.array.categories) <= set(self.allowed) or labels.isin(self.allowed)

    def schema(self) -> Any:
        checks = []
        if self.allowed:
            checks.append(pandera.Check(self._all_allowed, error=f"one of {self.allowed}"))
        if self.kind == "number":
            least = -np.inf if self.least is None else self.least
            checks.append(
                pandera.Check(
                    lambda numbers: not (np.isinf(numbers.to_numpy()) | (numbers.to_numpy() < least)).any(),
                    error=f"finite and at least {least}",
                    ignore_na=False,
                )
            )
        # No coercion: it would turn 2.7 into 2 and a blank into true, and then pass them.
        return pandera.Column(_PANDAS[self.kind], checks, nullable=self.optional, coerce=False)


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    meaning: str
    columns: Sequence[Column]
    rules: Mapping[str, Callable[[pd.DataFrame], Any]] = field(default_factory=dict)
    strata: tuple[str, ...] = ()
    """Those of its columns that are a study's own strata."""

    def with_strata(self, names: Iterable[str]) -> "Table":
        """The same table with a column for each of a study's own strata. A table without age bands has none."""
        return _with_strata(self, tuple(name for name in names if name not in self.strata))

    def strata_in(self, frame: pd.DataFrame) -> list[str]:
        """The study's own strata among the columns of a checked frame."""
        return [name for name in frame.columns if name in self.strata or name not in self.names]

    def over_all_strata(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows that are totals over the study's own strata, without their columns."""
        strata = self.strata_in(frame)
        return frame[(frame[strata] == ALL).all(axis=1)].drop(columns=strata) if strata else frame

    @property
    def file(self) -> str:
        return f"{self.name}.parquet"

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @cached_property
    def _pandera(self) -> Any:
        checks = [pandera.Check(rule, error=name, ignore_na=False) for name, rule in self.rules.items()]
        return pandera.DataFrameSchema({c.name: c.schema() for c in self.columns}, checks, strict=True, ordered=True)

    def frame(self, content: Any = ()) -> pd.DataFrame:
        """Columns or records as a checked table."""
        typed = self.typed(content)
        return self.check(typed) if len(typed) else typed

    def typed(self, content: Any) -> pd.DataFrame:
        """The same, not yet checked."""
        if isinstance(content, pd.DataFrame | Mapping):
            given = content
        else:
            given = pd.DataFrame(content) if len(content) else {name: [] for name in self.names}
        if missing := [name for name in self.names if name not in given]:
            raise DalyflowError(f'The table {self.name} lacks the column "{missing[0]}".')
        return pd.DataFrame({column.name: column.typed(given[column.name]) for column in self.columns}, copy=False)

    def check(self, frame: pd.DataFrame) -> pd.DataFrame:
        try:
            with _one_at_a_time:
                return self._pandera.validate(frame, inplace=True)
        except (pandera.errors.SchemaError, pandera.errors.SchemaErrors) as error:
            raise DalyflowError(
                f"The table {self.name} failed its check: {' '.join(str(error).split())[:300]}. If no file was "
                "edited by hand, this is a fault in dalyflow; please report it with the study file."
            ) from error

    @contextmanager
    def writer(
        self, folder: Path, file: str | None = None, **metadata: str
    ) -> Iterator[Callable[[pd.DataFrame], None]]:
        """Write checked frames one after another. Readers see plain strings, not categories."""
        schema = pa.schema([(column.name, _ARROW[column.kind]) for column in self.columns])
        labels = [column.name for column in self.columns if column.kind != "number"]

        def arrow(column: Column, values: pd.Series) -> Any:
            if column.kind == "text":
                codes = values.cat.codes.to_numpy()
                words = pa.array(list(map(str, values.cat.categories)), pa.string())
                return pa.DictionaryArray.from_arrays(pa.array(codes.astype(np.int32), mask=codes < 0), words)
            return pa.array(values, from_pandas=True).cast(_ARROW[column.kind])

        def write(frame: pd.DataFrame) -> None:
            assert list(frame.columns) == self.names, "a column, perhaps a stratum, would be lost"
            out.write_table(pa.table([arrow(column, frame[column.name]) for column in self.columns], schema=schema))

        with pq.ParquetWriter(
            folder / (file or self.file),
            schema,
            store_schema=False,
            compression="zstd",
            use_dictionary=labels,
            write_statistics=[name for name in self.names if name in _ROWS_ARE_ORDERED_BY],
            write_batch_size=2**14,
        ) as out:
            yield write
            strata = {_STRATA_KEY: json.dumps(self.strata)} if self.strata else {}
            out.add_key_value_metadata({VERSION_KEY: str(FORMAT_VERSION), **strata, **metadata})

    def write(self, frame: pd.DataFrame, folder: Path, **metadata: str) -> None:
        with self.with_strata(self.strata_in(frame)).writer(folder, None, **metadata) as write:
            write(frame)

    def chunks(self, folder: Path, filters: Any = None, of_a_step: bool = False) -> Iterator[pd.DataFrame]:
        """The file's rows, checked, a row group at a time. `filters` is an Arrow expression, or a list.

        A file `of_a_step` was checked as it was written, and its checksum since, so it is not checked again.
        """
        path = folder / self.file
        try:
            with path.open("rb") as handle:
                stored = pq.read_metadata(handle)
                notes = {key.decode(): value for key, value in (stored.metadata or {}).items()}
                version = int(notes.get(VERSION_KEY, 1))
                refuse_newer_format(version, FORMAT_VERSION, path)
                table = self.with_strata(json.loads(notes.get(_STRATA_KEY, "[]")))
                texts = [column.name for column in table.columns if column.kind == "text"]
                added_later = {
                    c.name: c.in_older_files for c in table.columns if c.since > 1 and c.name not in stored.schema.names
                }
                file = pq.ParquetFile(handle, read_dictionary=[name for name in texts if name in stored.schema.names])
                waiting: list[Any] = []
                for index in range(file.num_row_groups):
                    group = file.read_row_group(index, use_threads=False)
                    for each in filters if isinstance(filters, list) else [filters]:
                        group = group if each is None else group.filter(each)
                    waiting.append(group)
                    if index == file.num_row_groups - 1 or sum(map(len, waiting)) >= _ROWS_AT_ONCE:
                        rows = pa.concat_tables(waiting).to_pandas(date_as_object=False, use_threads=False)
                        yield (table.typed if of_a_step else table.frame)(rows.assign(**added_later))
                        waiting = []
        except (OSError, pa.ArrowException) as error:
            raise DalyflowError(f"{path} cannot be read ({error}). `dalyflow run` writes it again.") from error

    def read(self, folder: Path, filters: Any = None, of_a_step: bool = False) -> pd.DataFrame:
        return stack(list(self.chunks(folder, filters, of_a_step)) or [self.frame()])


@cache
def _with_strata(table: Table, names: tuple[str, ...]) -> Table:
    names = tuple(CAUSE_OF_DEATH if name == CAUSE and CAUSE in table.names else name for name in names)
    if not names or not any((column.name, column.kind) == ("age", "text") for column in table.columns):
        return table
    of_cause = "A cause's name. Results have every level of the list, and `all` for the total."
    meaning = "A stratum of the study's own; `all` is the total, and `unknown` holds what has no label."
    after = table.names.index("age") + 1 + len(table.strata)
    added = [Column(name, "text", of_cause if name in (CAUSE, CAUSE_OF_DEATH) else meaning) for name in names]
    columns = [*table.columns[:after], *added, *table.columns[after:]]
    return replace(table, columns=columns, strata=(*table.strata, *names))


class Batches:
    """Gathers a table's rows, and hands them on checked, in chunks: a check costs much the same at any size."""

    def __init__(self, table: Table, sink: Callable[[pd.DataFrame], None]) -> None:
        self.table, self.sink = table, sink
        self.waiting: list[pd.DataFrame] = []

    def add(self, frame: pd.DataFrame) -> None:
        self.waiting.append(frame)
        if sum(map(len, self.waiting)) >= _ROWS_AT_ONCE:
            self.flush()

    def flush(self) -> None:
        if self.waiting:
            self.sink(self.table.frame(stack(self.waiting)))
            self.waiting = []


@lru_cache(256)
def _categories(*words: str) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(list(words))


def labels(codes: Any, words: Sequence[str]) -> pd.Categorical:
    """A text column from positions in a list of words, which may repeat."""
    positions = {word: index for index, word in enumerate(dict.fromkeys(words))}
    recode = np.array([positions[word] for word in words], dtype=np.int32)
    return pd.Categorical.from_codes(
        recode[np.asarray(codes, dtype=np.intp)], dtype=_categories(*positions), validate=False
    )


def stack(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate without turning categories into one string a row."""
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    if len(frames) == 1:
        return frames[0]
    return pd.DataFrame(
        {
            name: pd.api.types.union_categoricals([frame[name] for frame in frames])
            if isinstance(frames[0][name].dtype, pd.CategoricalDtype)
            else np.concatenate([frame[name].to_numpy() for frame in frames])
            for name in frames[0]
        },
        copy=False,
    )


def one_row(table: pd.DataFrame, wanted: Mapping[str, object]) -> pd.Series:
    for column, label in wanted.items():
        if column not in table:
            raise DalyflowError(f"The results have no column {quoted(column)}.{did_you_mean(column, table.columns)}")
        if not (fits := table[column] == str(label)).any():
            there = ", ".join(list(map(str, table[column].unique()))[:30])
            raise DalyflowError(f"There is no such result with {column} {quoted(label)}. Choose from: {there}.")
        table = table[fits]
    if len(table) > 1:
        raise DalyflowError(f"Several results fit. Name the period: {', '.join(table['period'].unique())}.")
    return table.iloc[0]
