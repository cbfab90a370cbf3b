"""A text file's encoding, and its bytes as UTF-8."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import IO

import charset_normalizer

from dalyflow.study.source import Source
from dalyflow.tidy.formats.blocks import LONGEST_ROW
from dalyflow.tidy.labels.word_table import words
from dalyflow.vocabulary.errors import DalyflowError, Option, UnsettledError, quoted

_LENIENT = "dalyflow-cp1252"
_COMMON = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1256", "cp932", "euc_jp", "gb18030", "cp950", "cp949")
_CANDIDATES = (*_COMMON, "cp850", "mac_roman", "koi8_r", "cp1255", "cp1257", "cp874")
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\s]{4}|[^\W\d_][¿¹³¾±¶¼£¥¯¬¦§¨©¤¢¡«»‚„†‡ˆ‰‹›˜ƒ”\ufffd][^\W\d_]|[‚ƒ„ˆ‰‹˜\ufffd][^\x00-\x7f]"
    r"|[£¥¯¬¦¤¢±¿¡\u0300-\u036f][^\x00-\x7f\s]{2}|[£¥¯¬¦¤¢][^\x00-\x7f\s]|[^\W\d]\d⁄\d|\d⁄\d[^\x00-\x7f\s]"
)
"""What the bytes of other scripts look like in cp1252: long runs of accented letters, and signs inside words. A
label that is cleaned has 3⁄4 for ¾."""


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_LENIENT, _as_cp1252)


def _refuse_misfit(head: bytes, encoding: str, name: str) -> None:
    """A stray byte does no harm. Where many letters are lost, different labels would become one."""
    text = head.decode(encoding, "replace")
    lost, beyond_ascii = text[:-1].count("\ufffd"), len(text) - len(text.encode("ascii", "ignore"))
    if encoding != "utf-8" and lost > max(2, beyond_ascii / 5):
        raise DalyflowError(f"{name} is not {encoding}. Mend the source's encoding, or leave it out to have it found.")


def encoding_of(head: bytes, source: Source, name: str) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if source.encoding and not head.startswith(codecs.BOM_UTF8):
        _refuse_misfit(head, source.encoding, name)
        return source.encoding
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > 10 * min(even, odd) + 3:
        return "utf-16-be" if even > odd else "utf-16-le"
    if head.startswith(codecs.BOM_UTF8) or (is_utf8(head) and not (head.isascii() and _declared(head))):
        return "utf-8"
    return _declared(head) or _by_known_words(head) or "utf-8"


def is_utf8(head: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return False
    return True


def _declared(head: bytes) -> str | None:
    """PC-Axis names its encoding."""
    if named := re.search(rb'\bCODEPAGE *= *"([\w-]{1,30})"', head[:2000]):
        with suppress(LookupError, ValueError):
            if b"\\u+-".decode(named[1].decode(), "replace") == "\\u+-":
                return codecs.lookup(named[1].decode()).name
    return None


def _by_known_words(head: bytes) -> str | None:
    """The encoding in which the text has most words of the word table, if that is not cp1252. Only a word's own
    encoding spells it, so this is sure where counting letters is not: in a table with a few labels."""
    if not head.decode("utf-8", "ignore").isascii() and head.decode("utf-8", "replace").count("\ufffd") < 3:
        return None  # UTF-8 with a stray byte
    lines = b"\n".join([line for line in dict.fromkeys(head.splitlines()[:-1] or [head]) if not line.isascii()][:200])
    known: dict[str, tuple[int, str]] = {}
    for encoding in _CANDIDATES:
        with suppress(UnicodeDecodeError):
            known[encoding] = words().count_in(text := lines.decode(encoding)), text
    most = max((count for count, _ in known.values()), default=0)
    best = [encoding for encoding, (count, _) in known.items() if count == most]
    is_western = not is_garbled(lines.decode("cp1252", "replace"))
    if most < 1 + is_western or "cp1252" in best or len({known[encoding][1] for encoding in best}) > 1:
        return None
    return best[0]


def is_garbled(text: str) -> bool:
    return not text.isascii() and bool(_NOT_WESTERN.search(text))


def ask_for_encoding(place: str, head: bytes, source: str) -> UnsettledError:
    sample = next((line for line in head.splitlines() if is_garbled(decode(line, "utf-8"))), b"")
    likely = [match.encoding for match in charset_normalizer.from_bytes(head, cp_isolation=list(_CANDIDATES))]
    spelt = {name: sample.decode(name, "replace") for name in dict.fromkeys([*likely, *_COMMON])}
    shown = {name: text for name, text in spelt.items() if "\ufffd" not in text and name != "cp1252"}
    options = [Option(f"{name} gives {quoted(text, 40)}", source={"encoding": name}) for name, text in shown.items()]
    return UnsettledError(
        f"{place}: the file is not UTF-8, and its letters do not show its encoding. Write encoding under"
        f" sources.{source}: {'; '.join(each.meaning for each in options[:5])}; or cp1252, if these letters are right.",
        *options[:5],
    )


def on_errors(encoding: str) -> str:
    """Bytes that are not UTF-8 are taken as cp1252, which is what Windows writes in western Europe."""
    return _LENIENT if encoding == "utf-8" else "replace"


def decode(content: bytes, encoding: str) -> str:
    return content.decode(encoding, on_errors(encoding)).removeprefix("\ufeff")


def text_lines(stream: IO[bytes], encoding: str, name: str) -> Iterator[str]:
    """Each with its line end."""
    text, number = io.TextIOWrapper(stream, encoding, on_errors(encoding), newline=""), 0
    while line := text.readline(LONGEST_ROW + 1):
        number += 1
        if len(line) > LONGEST_ROW:
            raise DalyflowError(
                f"{name}, line {number} is longer than the limit of {LONGEST_ROW:,} characters. A cell is far too long,"
                " or the line ends are lost. Export the file again."
            )
        yield line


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
