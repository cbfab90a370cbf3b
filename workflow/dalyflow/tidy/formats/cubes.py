"""PC-Axis and JSON-stat, which hold a value for each combination of some dimensions' categories.

Each becomes a table with a column for each dimension, one for its codes, and the column `value`. pyaxis and pyjstat
read the descriptions. The rows are made here, one at a time, since both libraries hold all combinations in memory.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from dalyflow.system import limits
from dalyflow.tidy.formats.sheet import Row, RowByRow, folded, text_of
from dalyflow.vocabulary.errors import DalyflowError, listing, quoted

PC_AXIS = re.compile(r'\s*(?:[A-Z][A-Z0-9-]+(?:\[\w+\])?(?:\([^=]*\))?\s*=(?:"[^"]*"|[^";])*+;\s*){2}')
_DATA = re.compile(r";\s*DATA\s*=")
_PX_VALUE = re.compile(r'"[^"]*"|[^\s,;"]+')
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


class Cube(RowByRow):
    unit = "value"

    def __init__(self, name: str, dimensions: Sequence[Dimension], values: Sequence[str] | dict[int, str]) -> None:
        """`values` has the last dimension changing fastest. As a dict, it leaves out those that are missing."""
        super().__init__(name, [*(column for each in dimensions for column in each.columns), "value"])
        size = math.prod(len(each.labels) for each in dimensions)
        limits.SERIES_CELLS.check(size, f"{name}, with {size:,} combinations of its categories,")
        fits = all(0 <= at < size for at in values) if isinstance(values, dict) else len(values) == size
        if not fits or not dimensions:
            raise DalyflowError(
                f"{name} has {len(values):,} values, and its categories make {size:,} combinations. It may be cut"
                " off. Download it again."
            )
        self.dimensions, self.values = dimensions, values
        at = 0
        for each in dimensions:
            self.other_names |= {each.other_name: at} if each.other_name else {}
            self.labels_of_codes[at] = dict(zip(map(folded, each.codes), each.labels, strict=False))
            self.measures += [at] * each.is_measure
            at += len(each.columns)

    def rows(self) -> Iterator[Row]:
        categories = [list(zip(*each.columns.values(), strict=True)) for each in self.dimensions]
        for at, combination in enumerate(product(*categories)):
            value = self.values.get(at, "") if isinstance(self.values, dict) else self.values[at]
            yield at + 1, [*(text for category in combination for text in category), value]


def _px_value(text: str) -> str:
    """In PC-Axis a dash is nil, and dots are missing. The decimal mark is always a point."""
    text = text.strip('"')
    return "0" if text == "-" else f"{text}e0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text


def _px_keyed(tokens: list[str], dimensions: list[Dimension], keys: list[str], stubs: int) -> dict[int, str]:
    """With KEYS, each line starts with its categories, and lines that hold only zeros are left out."""
    per_line = math.prod(len(each.labels) for each in dimensions[stubs:])
    size = math.prod(len(each.labels) for each in dimensions)
    limits.SERIES_CELLS.check(size, f"A PC-Axis table with {size:,} combinations of its categories")
    positions = [
        {category: at for at, category in enumerate(each.codes if "CODES" in key else each.labels)}
        for each, key in zip(dimensions, keys, strict=False)
    ]
    if len(tokens) % (stubs + per_line):
        raise ValueError("a line of DATA is not complete")
    values = dict.fromkeys(range(size), "0")
    for start in range(0, len(tokens), stubs + per_line):
        line = 0
        for known, token in zip(positions, tokens[start : start + stubs], strict=True):
            line = line * len(known) + known[token.strip('" ')]
        values |= enumerate(map(_px_value, tokens[start + stubs : start + stubs + per_line]), line * per_line)
    return values


def pc_axis(name: str, text: str) -> Cube:
    """The labels are those of the file's default language."""
    from pyaxis.metadata_processing import metadata_extract, metadata_split_to_dict

    if not (data := _DATA.search(text)) or not text.rstrip("\x1a\0 \t\r\n").endswith(";"):
        raise DalyflowError(f"{name} is a PC-Axis file without the end of its DATA. It is cut off; download it again.")
    description = re.sub(
        r'(?<!^)"[ \t]*[\r\n]+\s*"', "", text[: data.start() + 1]
    )  # a long text goes on in the next line
    tokens = _PX_VALUE.findall(text.rstrip("\x1a\0"), data.end())
    try:
        keywords = metadata_split_to_dict(metadata_extract(description.replace("DATA=", "DATA =") + "DATA=")[0])

        def said(keyword: str, dimension: str) -> Any:
            return keywords.get(f"{keyword}({dimension})".replace("( ", "(").replace(" )", ")"), [])

        stubs, measures = keywords.get("STUB", []), keywords.get("CONTVARIABLE", [])
        dimensions = [
            Dimension(each, list(said("VALUES", each)), list(said("CODES", each)), is_measure=each in measures)
            for each in (*stubs, *keywords.get("HEADING", []))
        ]
        keys = [said("KEYS", each) for each in stubs]
        if any(keys):
            return Cube(name, dimensions, _px_keyed(tokens, dimensions, keys, len(stubs)))
    except _DESCRIPTION_ERRORS as error:
        raise DalyflowError(f"{name} is not a valid PC-Axis file ({quoted(error)}). Download it again.") from error
    return Cube(name, dimensions, [_px_value(token) for token in tokens])


def json_stat_datasets(content: Any) -> dict[str, dict[str, Any]]:
    """Version 2 is one dataset, and version 1 has each under a name."""
    if not isinstance(content, dict):
        return {}
    candidates = {"dataset": content} if "dimension" in content else content
    return {
        key: each
        for key, each in candidates.items()
        if isinstance(each, dict) and isinstance(each.get("dimension"), dict) and "value" in each
    }


def _json_stat_dimensions(dataset: dict[str, Any]) -> Iterable[Dimension]:
    from pyjstat.pyjstat import get_dim_index

    about = dataset if "id" in dataset else dataset["dimension"]
    measures = (about.get("role") or {}).get("metric") or []
    for name, size in zip(about["id"], about["size"], strict=True):
        dimension = dataset["dimension"][name]
        codes, labels = list(get_dim_index(dataset, name)["id"]), dimension["category"].get("label") or {}
        if len(codes) != int(size):
            raise ValueError(f"{name} has {len(codes)} categories, and its size is {size}")
        texts = [text_of(labels.get(code) or code) for code in codes]
        yield Dimension(
            text_of(name), texts, list(map(text_of, codes)), text_of(dimension.get("label")), name in measures
        )


def json_stat(name: str, datasets: dict[str, dict[str, Any]], member: str | None) -> Cube:
    if len(datasets) > 1 and member not in datasets:
        raise DalyflowError(
            f"{name} holds several datasets. Name one with the source's sheet key: {listing(datasets)}."
        )
    dataset = datasets[str(member)] if len(datasets) > 1 else next(iter(datasets.values()))
    try:
        dimensions, given = list(_json_stat_dimensions(dataset)), dataset["value"]
        if isinstance(given, dict):
            return Cube(name, dimensions, {int(at): text_of(value) for at, value in given.items()})
        return Cube(name, dimensions, [text_of(value) for value in given])
    except _DESCRIPTION_ERRORS as error:
        raise DalyflowError(f"{name} is not valid JSON-stat ({quoted(error)}). Download it again.") from error
