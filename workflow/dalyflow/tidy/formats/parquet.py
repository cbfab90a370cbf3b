"""Parquet files, a batch at a time."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from dalyflow.system import limits
from dalyflow.tidy.formats.containers import Packed
from dalyflow.tidy.formats.sheet import Row, Sheet, text_of
from dalyflow.vocabulary.errors import DalyflowError, quoted


def _texts(column: Any) -> list[str]:
    if not pa.types.is_dictionary(column.type):
        return [text_of(value) for value in column.to_pylist()]
    indices = column.indices.to_pylist()
    texts = {at: "" if at is None else text_of(column.dictionary[at].as_py()) for at in set(indices)}
    return [texts[at] for at in indices]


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
        """Texts are read as the file stores them: each once, however many rows have it."""
        try:
            with self.packed.open() as stream:
                content = stream if stream.seekable() else io.BytesIO(self.packed.whole())
                plain = pq.ParquetFile(content)
                texts = [column.path for column in plain.schema if column.physical_type == "BYTE_ARRAY"]
                yield pq.ParquetFile(content, metadata=plain.metadata, read_dictionary=texts)
        except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
            raise DalyflowError(
                f"{self.name} is cut off or damaged ({quoted(error, 120)}). Download or export it again."
            ) from error

    def rows(self) -> Iterator[Row]:
        with self._file() as file:
            batches = (zip(*map(_texts, batch.columns), strict=True) for batch in file.iter_batches(1024))
            for number, cells in enumerate(chain.from_iterable(batches), 1):
                yield number, list(cells)

    def batches(self, columns: Sequence[int]) -> Iterator[list[Any]]:
        with self._file() as file:
            for batch in file.iter_batches(columns=[self.names[index] for index in columns]):
                yield batch.columns
