"""A text file's encoding, and its bytes as UTF-8."""

import codecs
from collections.abc import Iterator
from typing import IO

from dalyflow.study.data import Source

_LENIENT = "dalyflow-cp1252"


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_LENIENT, _as_cp1252)


def encoding_of(head: bytes, source: Source) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if source.encoding and not head.startswith(codecs.BOM_UTF8):
        return source.encoding
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > 10 * min(even, odd) + 3:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def on_errors(encoding: str) -> str:
    """Bytes that are not UTF-8 are taken as cp1252, which is what Windows writes in western Europe."""
    return _LENIENT if encoding == "utf-8" else "replace"


def decode(content: bytes, encoding: str) -> str:
    return content.decode(encoding, on_errors(encoding)).removeprefix("\ufeff")


class AsUtf8:
    def __init__(self, stream: IO[bytes], encoding: str) -> None:
        self.stream, self.encoding = stream, encoding
        self.guessed = False

    def _mended(self, chunk: bytes) -> bytes:
        try:
            chunk.decode()
        except UnicodeDecodeError:
            self.guessed = True
            no_utf8_at_all = chunk.decode("utf-8", "ignore").isascii()
            return (chunk.decode("cp1252", "replace") if no_utf8_at_all else decode(chunk, "utf-8")).encode()
        return chunk

    def chunks(self, size: int) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.encoding)("replace")
        while chunk := self.stream.read(size):
            if self.encoding != "utf-8":
                yield decoder.decode(chunk).encode()
                continue
            if chunk[-1] > 127:  # do not part a character's bytes
                chunk += self.stream.readline(2**16)
            yield chunk if chunk.isascii() else self._mended(chunk)
        yield decoder.decode(b"", final=True).encode()
