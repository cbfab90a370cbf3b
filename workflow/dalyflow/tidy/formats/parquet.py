"""Parquet files, a batch at a time."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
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


def _with_own_texts(column: Any) -> Any:
    """A batch comes with the texts of all batches before it, which would be gone through again each time."""
    if not pa.types.is_dictionary(column.type) or len(column.dictionary) <= len(column):
        return column
    used = column.indices.dictionary_encode()
    return pa.DictionaryArray.from_arrays(used.indices, column.dictionary.take(used.dictionary))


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
            pieces = (batch[at : at + 1024] for batch in file.iter_batches() for at in range(0, len(batch), 1024))
            batches = (zip(*map(_texts, piece.columns), strict=True) for piece in pieces)
            for number, cells in enumerate(chain.from_iterable(batches), 1):
                yield number, list(cells)

    def batches(self, columns: Sequence[int]) -> Iterator[list[Any]]:
        with self._file() as file:
            for batch in file.iter_batches(columns=[self.names[index] for index in columns]):
                arrays = [_with_own_texts(column) for column in batch.columns]
                for array in arrays:
                    array.validate(full=True)
                    if pa.types.is_date(array.type) or pa.types.is_timestamp(array.type):
                        pc.min_max(array).as_py()  # a year beyond 9999 fails here, where it is explained
                yield arrays
