"""PC-Axis and JSON-stat, which hold a value for each combination of some dimensions' categories.

Each becomes a table with a column for each dimension, one for its codes, and the column `value`. pyaxis reads the
keywords of PC-Axis. The rows are made here, a batch at a time, since the libraries hold all combinations in memory.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pyarrow as pa

from dalyflow.system import limits
from dalyflow.tidy.formats.sheet import BATCH_ROWS, Row, Sheet, folded, text_of
from dalyflow.vocabulary.errors import DalyflowError, listing, quoted

_PX_STATEMENT = r'[A-Z][A-Z0-9-]++(?:\[[\w-]+\])?(?:\([^=]*\))?\s*=(?:"[^"]*"|[^";])*+;\s*'
PC_AXIS = re.compile(rf'\s*+(?:(?:CHARSET|AXIS-VERSION|CODEPAGE)="[\w-]+";|(?:{_PX_STATEMENT}){{2}})')
_UP_TO_DATA = re.compile(r'((?:"[^"]*"|[^";]++|;(?!\s*DATA\s*=))*+);\s*DATA\s*=')
_PX_TEXT = re.compile(r'"[^"]*"(?:\s*"[^"]*")*+')
"""A long text goes on in further quotes."""
_PX_VALUE = re.compile(r'"[^"]*"|[^\s,;"]+')
_CELLS_PER_COMBINATION = 4
"""What one that a sparse file leaves out counts for. Five million of them take about 1 GiB on their way to a series."""
_DESCRIPTION_ERRORS = (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError)


@dataclass(frozen=True)
class Dimension:
    name: str
    labels: list[str]
    codes: list[str]
    other_name: str | None = None
    is_measure: bool = False

    @property
    def columns(self) -> dict[str, list[str]]:
        has_codes = len(self.codes) == len(self.labels) and self.codes != self.labels
        return {self.name: self.labels} | ({f"{self.name} code": self.codes} if has_codes else {})


def _size(name: str, dimensions: Sequence[Dimension]) -> int:
    limits.COLUMNS.check(len(dimensions), f"{name}, with {len(dimensions):,} dimensions,")
    size = math.prod(len(each.labels) for each in dimensions)
    shown = f"{size:,}" if size < 10**30 else "countless"
    limits.SERIES_CELLS.check(size, f"{name}, with {shown} combinations of its categories,")
    return size


class Cube(Sheet):
    unit = "value"

    def __init__(
        self, name: str, dimensions: Sequence[Dimension], values: Sequence[str] | dict[int, str], left_out: str = ""
    ) -> None:
        """`values` has the last dimension changing fastest. As a dict, it lacks those that are `left_out`."""
        super().__init__(name, [*(column for each in dimensions for column in each.columns), "value"])
        self.size = _size(name, dimensions)
        if not dimensions:
            raise DalyflowError(f"{name} names no dimensions. It may be damaged; download it again.")
        if isinstance(values, dict) and not all(0 <= at < self.size for at in values):
            raise DalyflowError(f"{name} has a value beyond its {self.size:,} combinations. Download it again.")
        if not isinstance(values, dict) and len(values) != self.size:
            raise DalyflowError(
                f"{name} has {len(values):,} values, and its categories make {self.size:,} combinations. It may be cut"
                " off. Download it again."
            )
        absent = self.size - len(values)
        limits.SERIES_CELLS.check(
            _CELLS_PER_COMBINATION * absent,
            f"{name}, with {absent:,} combinations left out, at {_CELLS_PER_COMBINATION} cells each,",
        )
        self.dimensions, self.values, self.left_out = dimensions, values, left_out
        at = 0
        for each in dimensions:
            self.other_names |= {each.other_name: at} if each.other_name else {}
            self.labels_of_codes[at] = dict(zip(map(folded, each.codes), each.labels, strict=False))
            self.measures += [at] * each.is_measure
            at += len(each.columns)

    def _value(self, at: int) -> str:
        return self.values.get(at, self.left_out) if isinstance(self.values, dict) else self.values[at]

    def rows(self) -> Iterator[Row]:
        categories = [list(zip(*each.columns.values(), strict=True)) for each in self.dimensions]
        for at, combination in enumerate(product(*categories)):
            yield at + 1, [*(text for category in combination for text in category), self._value(at)]

    def batches(self, columns: Sequence[int]) -> Iterator[list[Any]]:
        labels, rows_per_label = [], self.size
        for each in self.dimensions if self.size else ():
            rows_per_label //= len(each.labels)
            labels += [(pa.array(texts, pa.string()), rows_per_label) for texts in each.columns.values()]

        def cells(column: int, rows: range) -> Any:
            if column == len(labels):
                return pa.array([self._value(at) for at in rows], pa.string())
            texts, step = labels[column]
            return pa.DictionaryArray.from_arrays(np.arange(rows.start, rows.stop) // step % len(texts), texts)

        for start in range(0, self.size, BATCH_ROWS):
            yield [cells(column, range(self.size)[start : start + BATCH_ROWS]) for column in columns]


def _px_value(text: str) -> str:
    """In PC-Axis a dash is nil, and dots are missing. The decimal mark is always a point."""
    text = text.strip('"')
    return "0" if text == "-" else f"{text}e0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text


def _px_keyed(tokens: list[str], stubs: list[Dimension], keys: list[str], per_line: int) -> dict[int, str]:
    """With KEYS, each line starts with its categories, and lines that hold only zeros are left out."""
    positions = []
    for each, key in zip(stubs, keys, strict=True):
        categories = each.codes if "CODES" in key else each.labels
        positions.append({category: at for at, category in enumerate(categories)})
        if len(positions[-1]) != len(each.labels):
            raise ValueError(f"categories of {each.name} have the same key, or none")
    if len(tokens) % (len(stubs) + per_line):
        raise ValueError("a line of DATA is not complete")
    values: dict[int, str] = {}
    for start in range(0, len(tokens), len(stubs) + per_line):
        categories = [" ".join(token.strip('"').split()) for token in tokens[start : start + len(stubs)]]
        line = 0
        for known, category in zip(positions, categories, strict=True):
            if category not in known:
                raise ValueError(f"in DATA, {category} is no category")
            line = line * len(known) + known[category]
        if line * per_line in values:
            raise ValueError(f"DATA has two lines for {', '.join(categories)}")
        numbers = tokens[start + len(stubs) : start + len(stubs) + per_line]
        values |= enumerate(map(_px_value, numbers), line * per_line)
    return values


def _px_keywords(description: str) -> dict[str, Any]:
    """Each keyword, spelt as in VALUES(age), with its texts."""
    from pyaxis.helpers_string import split_ignore_quotation_marks
    from pyaxis.metadata_processing import metadata_split_to_dict

    def in_one_piece(text: re.Match[str]) -> str:
        joined = " ".join("".join(text[0].split('"')[1::2]).split())
        return f'"{joined or "?"}"'  # pyaxis loses its place after an empty text

    statements = split_ignore_quotation_marks(_PX_TEXT.sub(in_one_piece, description) + ";", ";", final=True)
    keywords = metadata_split_to_dict([" ".join(each.split()) for each in statements if each.strip()])
    return {re.sub(r"^([\w-]+) \(", r"\1(", keyword): texts for keyword, texts in keywords.items()}


def _px_times(name: str, times: list[str], description: str) -> list[str]:
    """TIMEVAL lists years, months or weeks, or gives the first and the last year."""
    scale = re.search(rf'TIMEVAL\("{re.escape(name)}"\)\s*=\s*TLIST\((\w)1([\s,)]*+"\d{{4,6}}"\s*-)?', description)
    if scale and scale[2]:
        return [str(year) for year in range(int(times[0]), int(times[1][:4]) + 1)] if scale[1] == "A" else []
    mark = {"M": "-", "W": "-W", "Q": "-Q"}.get(scale[1], "") if scale else ""
    return [f"{time[:4]}{mark}{time[4:]}" if time.isdecimal() else time for time in times]


def _px_dimension(name: str, keywords: dict[str, Any], description: str) -> Dimension:
    def said(keyword: str) -> list[str]:
        texts = keywords.get(f"{keyword}({name})".replace("( ", "(").replace(" )", ")"))
        return texts if isinstance(texts, list) else []

    labels = said("VALUES") or _px_times(name, said("TIMEVAL"), description)
    if not labels:
        raise ValueError(f"it has no VALUES for {name}")
    return Dimension(name, labels, said("CODES"), is_measure=name in keywords.get("CONTVARIABLE", []))


def pc_axis(name: str, text: str) -> Cube:
    """The labels are those of the file's default language."""
    text = text.rstrip("\x1a\0")
    cut_off = DalyflowError(f"{name} is a PC-Axis file without the end of its DATA. It is cut off; download it again.")
    has_end = text.rstrip().endswith(";")
    if not (start := _UP_TO_DATA.match(text)) or not (has_end or text.endswith("\n")):
        raise cut_off
    tokens = _PX_VALUE.findall(text, start.end())
    try:
        keywords = _px_keywords(start[1])
        stubs, headings = (
            [_px_dimension(each, keywords, start[1]) for each in keywords.get(side, [])] for side in ("STUB", "HEADING")
        )
        keys = [str(keywords.get(f"KEYS({each.name})", "")) for each in stubs]
        if not any(keyword.startswith("KEYS(") for keyword in keywords):
            return Cube(name, [*stubs, *headings], [_px_value(token) for token in tokens])
        if not has_end:  # no count of values would show that lines are lost
            raise cut_off
        return Cube(name, [*stubs, *headings], _px_keyed(tokens, stubs, keys, _size(name, headings)), left_out="0")
    except _DESCRIPTION_ERRORS as error:
        raise DalyflowError(f"{name} is not a valid PC-Axis file ({quoted(error, 120)}). Download it again.") from error


def _items_of_collection(name: str, collection: dict[str, Any]) -> dict[str, Any]:
    items = collection["link"].get("item") if isinstance(collection.get("link"), dict) else None
    items = [each for each in items if isinstance(each, dict) and "value" in each] if isinstance(items, list) else []
    if not items:
        raise DalyflowError(f"{name} is a JSON-stat list of datasets, and has no values. Download one of the datasets.")
    labelled = {text_of(each.get("label")): each for each in items}
    return labelled if len(labelled) == len(items) else {str(number): each for number, each in enumerate(items, 1)}


def json_stat_datasets(name: str, content: Any) -> dict[str, dict[str, Any]]:
    """Version 2 is one dataset or a collection of them, and version 1 has each under a name."""
    if not isinstance(content, dict):
        return {}
    if content.get("class") == "collection":
        content = _items_of_collection(name, content)
    candidates = {"dataset": content} if "dimension" in content else content
    return {
        key: each
        for key, each in candidates.items()
        if isinstance(each, dict) and isinstance(each.get("dimension"), dict) and "value" in each
    }


def _json_stat_codes(name: str, category: dict[str, Any]) -> list[str]:
    """In the order of the values. A single category needs no index, on which pyjstat 2.4 fails with pandas 3."""
    index = category["index"] if "index" in category else dict.fromkeys(category["label"], 0)
    if not isinstance(index, dict):
        return [text_of(code) for code in index]
    if sorted(map(int, index.values())) != list(range(len(index))):
        raise ValueError(f"the categories of {name} do not have the positions 0, 1, 2 and so on")
    return sorted(index, key=lambda code: int(index[code]))


def _json_stat_dimensions(dataset: dict[str, Any]) -> Iterable[Dimension]:
    about = dataset if "id" in dataset and "size" in dataset else dataset["dimension"]
    measures = (about.get("role") or dataset.get("role") or {}).get("metric") or []
    for name, size in zip(about["id"], about["size"], strict=True):
        dimension = dataset["dimension"][name]
        codes, labels = _json_stat_codes(name, dimension["category"]), dimension["category"].get("label") or {}
        if len(codes) != int(size):
            raise ValueError(f"{name} has {len(codes)} categories, and its size is {size}")
        texts = [text_of(labels.get(code) or code) for code in codes]
        yield Dimension(text_of(name), texts, codes, text_of(dimension.get("label")), name in measures)


def _json_stat_values(dataset: dict[str, Any]) -> list[str] | dict[int, str]:
    """Tables that come from PC-Axis give nil as no value with the status of a dash."""
    given, status = dataset["value"], dataset.get("status")
    marks = status.items() if isinstance(status, dict) else enumerate(status if isinstance(status, list) else [])
    nil = {int(at) for at, mark in marks if mark == "-"}
    if isinstance(given, dict):
        return dict.fromkeys(nil, "0") | {int(at): text_of(value) for at, value in given.items() if value is not None}
    if not isinstance(given, list):
        raise TypeError("value is no list")
    return ["0" if value is None and at in nil else text_of(value) for at, value in enumerate(given)]


def json_stat(name: str, datasets: dict[str, dict[str, Any]], member: str | None) -> Cube:
    if len(datasets) > 1 and member not in datasets:
        raise DalyflowError(
            f"{name} holds several datasets. Name one with the source's sheet key: {listing(datasets)}."
        )
    dataset = datasets[str(member)] if len(datasets) > 1 else next(iter(datasets.values()))
    try:
        return Cube(name, list(_json_stat_dimensions(dataset)), _json_stat_values(dataset))
    except _DESCRIPTION_ERRORS as error:
        raise DalyflowError(f"{name} is not valid JSON-stat ({quoted(error, 120)}). Download it again.") from error
