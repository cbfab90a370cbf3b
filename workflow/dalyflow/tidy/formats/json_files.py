"""JSON: a list of records, or JSON-stat."""

import json
import re
from typing import Any

from dalyflow.system import limits
from dalyflow.tidy.formats import cubes
from dalyflow.tidy.formats.sheet import InMemory, Sheet, text_of
from dalyflow.vocabulary.errors import DalyflowError, quoted

_MORE_PAGES = re.compile(r"@?odata\.nextLink|exceededTransferLimit")
_ESCAPES = re.compile(r"\\\\|\\ud[89ab]\w\w\\ud[c-f]\w\w|(\\ud[89a-f]\w\w)", re.IGNORECASE)
"""The last kind is half of a character, which no table can hold."""


def _refuse_one_page(name: str, content: dict[str, Any]) -> None:
    if sign := next((key for key, value in content.items() if _MORE_PAGES.fullmatch(key) and value), None):
        raise DalyflowError(
            f"{name} is only a part of the server's answer, as its {quoted(sign)} says. Download the whole table as a"
            " file, or list each part as a source."
        )


def json_table(name: str, text: str, dataset: str | None) -> Sheet:
    text = _ESCAPES.sub(lambda escape: "\ufffd" if escape[1] else escape[0], text)
    try:
        try:
            content = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            content = [json.loads(line) for line in re.split("[\r\n]", text) if line.strip()]
    except (ValueError, RecursionError) as error:
        raise DalyflowError(f"{name} is not valid JSON ({error}). It may be cut off; download it again.") from error
    if datasets := cubes.json_stat_datasets(name, content):
        return cubes.json_stat(name, datasets, dataset)
    if isinstance(content, dict):
        _refuse_one_page(name, content)
        lists = [each for each in content.values() if isinstance(each, list) and each and isinstance(each[0], dict)]
        content = lists[0] if len(lists) == 1 else None
    if not isinstance(content, list) or not all(isinstance(record, dict) for record in content):
        raise DalyflowError(f'{name} is not one list of records, like [{{"date": ..., "n": ...}}]. Export it so.')
    header = list(dict.fromkeys(key for record in content for key in record))
    limits.SERIES_CELLS.check(len(header) * len(content), f"{name}, as a table with {len(header):,} columns,")
    table = InMemory(name, header, [(n, [text_of(r.get(key)) for key in header]) for n, r in enumerate(content, 1)])
    table.unit = "record"
    return table
