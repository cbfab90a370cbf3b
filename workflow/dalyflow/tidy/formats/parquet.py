"""Parquet files, a batch at a time."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from dalyflow.system import limits
from dalyflow.tidy.formats.containers import Packed
from dalyflow.tidy.formats.sheet import Row, Sheet, text_of
from dalyflow.vocabulary.errors import DalyflowError, quoted


class Parquet(Sheet):
    unit = "row"

    def __init__(self, packed: Packed) -> None:
        self.packed, self.name = packed, packed.name
        with self._file() as file:
            super().__init__(packed.name, names := file.schema_arrow.names)
            self.names = names
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            limits.SOURCE_BYTES.check(sum(group.total_byte_size for group in groups), f"{packed.name}, unpacked,")

    @contextmanager
    def _file(self) -> Iterator[Any]:
        try:
            with self.packed.open() as stream:
                yield pq.ParquetFile(stream if stream.seekable() else io.BytesIO(self.packed.whole()))
        except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
            raise DalyflowError(
                f"{self.name} is cut off or damaged ({quoted(error, 120)}). Download or export it again."
            ) from error

    def rows(self) -> Iterator[Row]:
        with self._file() as file:
            records = (record for batch in file.iter_batches(1024) for record in batch.to_pylist())
            for number, record in enumerate(records, 1):
                yield number, [text_of(value) for value in record.values()]

    def batches(self, columns: Sequence[int]) -> Iterator[list[Any]]:
        with self._file() as file:
            for batch in file.iter_batches(columns=[self.names[index] for index in columns]):
                yield batch.columns
