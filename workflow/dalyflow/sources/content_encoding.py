"""Undoing the compression that a server applies for the transfer.

The HTTP library would do it, but it does not ask whether the compressed stream reached its end.
"""

import zlib
from collections.abc import Iterator

from dalyflow.sources.failures import PassingError
from dalyflow.vocabulary.errors import DalyflowError

ACCEPTED = "gzip, deflate"
_NOT_ACCEPTED = ("br", "zstd", "compress", "x-compress")
_BYTES_AT_ONCE = 2**16
_PADDING = b"\0\r\n "
_GZIP, _ZLIB, _BARE_DEFLATE = 16 + zlib.MAX_WBITS, zlib.MAX_WBITS, -zlib.MAX_WBITS


def _format_of(encoding: str, head: bytes) -> int:
    """Some servers leave out the two bytes that should begin `deflate` (RFC 1950, section 2.2)."""
    if encoding != "deflate":
        return _GZIP
    return _ZLIB if head[0] & 0x0F == zlib.DEFLATED and int.from_bytes(head[:2]) % 31 == 0 else _BARE_DEFLATE


def _inflated(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    """A little at a time, since a few bytes can unpack to very many. A gzip body may be several streams in a row."""
    waiting = b""
    while len(waiting) < 2 and (chunk := next(chunks, b"")):
        waiting += chunk
    if len(waiting) < 2:
        raise PassingError("the file was cut off")
    stream_format = _format_of(encoding, waiting)
    while waiting:
        stream = zlib.decompressobj(stream_format)
        while not stream.eof:
            try:
                piece = stream.decompress(waiting, _BYTES_AT_ONCE)
            except zlib.error as error:
                raise PassingError(f"the file's {encoding} compression is damaged") from error
            waiting = stream.unconsumed_tail
            if piece:
                yield piece
            elif not stream.eof and not (waiting := waiting + next(chunks, b"")):
                raise PassingError("the file was cut off")
        waiting = stream.unused_data.lstrip(_PADDING)
        while not waiting and (chunk := next(chunks, b"")):
            waiting = chunk.lstrip(_PADDING)


def decoded(chunks: Iterator[bytes], content_encoding: str, name: str) -> Iterator[bytes]:
    """Words that name no compression are passed over: some servers write a character set in this header."""
    for encoding in reversed([word.strip() for word in content_encoding.lower().split(",")]):
        if encoding in _NOT_ACCEPTED:
            raise DalyflowError(
                f"{name}: the server sent the file packed with {encoding}, which dalyflow did not ask for and cannot"
                " unpack. Download it in a browser, and give it to `dalyflow update` with --file."
            )
        if encoding in ("gzip", "x-gzip", "deflate"):
            chunks = _inflated(chunks, encoding)
    return chunks
