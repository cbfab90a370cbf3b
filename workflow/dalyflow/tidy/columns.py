"""Which columns of a sheet a series needs, and what each is for."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from dalyflow.study.data import Labels, Layout, Series
from dalyflow.tidy.formats.sheet import Sheet, folded, looks_numeric
from dalyflow.tidy.labels import dates
from dalyflow.tidy.labels.ages import NotAnAgeError, parse_age
from dalyflow.tidy.labels.words import is_empty, sex_of, special, without_footnote
from dalyflow.vocabulary.bands import TOTAL
from dalyflow.vocabulary.errors import DalyflowError, Problems, listing, quoted

RATE = re.compile(
    r"(^|[^a-z])(rates?|taux|tx|inzidenz|percent(age)?)($|[^a-z])|per[ _]?1[0,. ]*(00|k|m)|per[ _]?(million|capita)|%"
)
_FILLER = re.compile(r"^(ages?|aged|ag|group|alter|deaths?|cases?)$")


@dataclass(frozen=True)
class Heading:
    """What a wide column's name says about its counts, as labels."""

    sex: str | None = None
    age: str | None = None
    date: str | None = None


def _is_age(text: str) -> bool:
    try:
        parse_age(text)
    except NotAnAgeError:
        return False
    return True


def read_heading(text: str) -> Heading | None:
    text = without_footnote(text)
    if special(whole := re.sub(r"(?i)^(age|sex|alter)\W+", "", text)):
        return Heading(sex=whole, age=whole)
    if dates.readings(text):
        return Heading(date=text)
    sexes = [
        m
        for m in re.finditer(r"[^\W\d_]+", text)
        if sex_of(m[0]) in ("male", "female") or folded(m[0]) in ("both", "b")
    ]
    rest = text[: sexes[0].start()] + " " + text[sexes[0].end() :] if len(sexes) == 1 else text
    words = [m for m in re.finditer(r"[^\W\d_]+|[\d<>]+", rest) if not _FILLER.match(folded(m[0]))]
    sex = sexes[0][0] if len(sexes) == 1 else None
    for word in words:
        if _is_age(age := rest[word.start() :].strip(" ,:;()_") + "+" * bool(re.search(r"\d_$", text))):  # 90_ is 90+
            return Heading(sex, age)
        if word[0][0].isdigit():
            return None
    return Heading(sex) if sex else None


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile("(.*)".join(map(re.escape, text.split("*"))), re.IGNORECASE)


def _wide(sheet: Sheet, layout: Layout, key: str, taken: list[int]) -> dict[int, Heading]:
    meanings: dict[int, str] = {}
    if isinstance(layout.wide, dict):
        meanings = {sheet.column(name, key): meaning for name, meaning in layout.wide.items()}
    for pattern in (
        [] if isinstance(layout.wide, dict | None) else [layout.wide] if isinstance(layout.wide, str) else layout.wide
    ):
        if "*" not in pattern:
            meanings[sheet.column(pattern, key)] = pattern
            continue
        matches = {
            i: m
            for i, name in enumerate(sheet.header)
            if name and i not in taken and (m := _pattern(pattern).fullmatch(name))
        }
        if not matches:
            raise DalyflowError(
                f"{sheet.name} has no column like {quoted(pattern)}. Its columns are {listing(sheet.header, 30)}. Mend"
                f" {key}."
            )
        # What the stars stand for says least by accident; the fixed text may still name the sex.
        fixed = read_heading(pattern.replace("*", " "))
        sex = fixed.sex if fixed and fixed.sex and not fixed.age else ""
        meanings |= {
            index: match.string
            if dates.readings(match.string)
            else f"{sex} {match.string[match.start(1) : match.end(len(match.groups()))]}".strip()
            for index, match in matches.items()
        }
    headings = {index: read_heading(meaning) for index, meaning in meanings.items()}
    if unread := [sheet.header[index] for index, heading in headings.items() if heading is None]:
        raise DalyflowError(
            f"{sheet.name}: no age, sex or date can be read from the column names {listing(unread)}. "
            f"List the columns under {key} with their meanings, as in {{{unread[0]}: male 0-19}}."
        )
    found = {index: heading for index, heading in headings.items() if heading}
    whole = {
        part: any(getattr(h, part) and not special(getattr(h, part)) for h in found.values())
        for part in ("sex", "age", "date")
    }
    if not isinstance(layout.wide, dict) and len(set(found.values())) < len(found):
        raise DalyflowError(
            f"{sheet.name}: two of the columns {listing(sheet.header[i] for i in found)} mean the same. Narrow {key}."
        )
    # A column without a sex, among columns with one, is their total.
    return {
        i: Heading(*((getattr(h, part) or TOTAL) if used else None for part, used in whole.items()))
        for i, h in found.items()
    }


def named_columns(layout: Layout) -> list[str]:
    specs = (layout.age, layout.sex, layout.region, *layout.strata.values())
    labels = [each.column for each in specs if each and each.column]
    corrected = [name for correction in layout.corrections for name in (*correction.where, *correction.set)]
    wide = [name for name in ([] if isinstance(layout.wide, str | None) else layout.wide) if "*" not in name]
    others = [*layout.where, *layout.totals, *layout.not_totals, *layout.labels]
    return [*(layout.date.columns if layout.date else []), *labels, *layout.count, *wide, *others, *corrected]


def holds_dates(labels: set[str]) -> bool:
    given = [label for label in labels if not is_empty(label)]
    return bool(given) and sum(bool(dates.readings(label)) for label in given) > 0.8 * len(given)


@dataclass
class Columns:
    date: list[int] = field(default_factory=list)
    dimensions: dict[str, int] = field(default_factory=dict)
    """The columns of region, sex, age and the strata. One column may serve several."""
    counts: list[int] = field(default_factory=list)
    wide: dict[int, Heading] = field(default_factory=dict)
    by_name: dict[str, int] = field(default_factory=dict)
    labels: list[int] = field(default_factory=list)
    """Other columns that may tell rows apart. They are summed over, after being checked."""
    maybe_codes: list[int] = field(default_factory=list)
    """Columns of whole numbers, which may be codes or other counts."""
    other_dates: list[int] = field(default_factory=list)

    def at(self, names: Iterable[str]) -> list[int]:
        return [self.by_name[name] for name in names]

    @property
    def numbers(self) -> list[int]:
        return [*self.counts, *self.wide]

    @property
    def counted(self) -> list[int]:
        return list(dict.fromkeys([*self.by_name.values(), *self.numbers, *self.labels]))


def _refuse_rates(sheet: Sheet, columns: Columns, key: str) -> None:
    for index in columns.numbers:
        if RATE.search(folded(sheet.header[index])):
            raise DalyflowError(
                f"{sheet.name}, column {quoted(sheet.header[index])}: this looks like a rate, and rates cannot be"
                f" added. Name a column of counts, or write is_count: true under {key}."
            )


def _refuse_counts_as_strata(sheet: Sheet, columns: Columns, layout: Layout, key: str) -> None:
    for name in layout.strata:
        if columns.dimensions.get(name) in columns.numbers:
            raise DalyflowError(
                f"{sheet.name}, column {quoted(sheet.header[columns.dimensions[name]])} is named both for counts and"
                f" under {key}.strata.{name}. Name a column of labels there. Where each label has its own column of"
                f" counts, give each a part, with its count and strata: {{{name}: {{value: LABEL}}}}."
            )


def choose_columns(sheet: Sheet, layout: Layout, series: Series, key: str) -> Columns:
    columns = Columns()
    problems = Problems()
    for name in named_columns(layout):
        with problems.gather():
            columns.by_name[name] = sheet.column(name, key)
    problems.raise_any()
    columns.date = columns.at(layout.date.columns if layout.date else [])
    specs: dict[str, Labels | None] = {"region": layout.region, "sex": layout.sex, "age": layout.age, **layout.strata}
    for part, spec in specs.items():
        if spec and spec.column:
            columns.dimensions[part] = columns.by_name[spec.column]
    columns.counts = columns.at(layout.count)
    used = [*columns.date, *columns.dimensions.values()]
    columns.wide = _wide(sheet, layout, f"{key}.wide", [*used, *columns.at(layout.where)])
    for part in ("sex", "age", "date"):
        given = columns.date if part == "date" else getattr(layout, part)
        if given and any(getattr(heading, part) for heading in columns.wide.values()):
            raise DalyflowError(f"{sheet.name}: the wide columns give the {part}, and so does {key}.{part}. Keep one.")
    _refuse_counts_as_strata(sheet, columns, layout, key)
    if not layout.is_count and series.kind != "shares":
        _refuse_rates(sheet, columns, key)
    is_line_list = not columns.numbers
    dated = layout.date or any(heading.date for heading in columns.wide.values())
    filtered = columns.at(layout.where)
    for index, name in enumerate(sheet.header):
        if index in used or index in columns.numbers or not name:
            continue
        seen = {label for label in sheet.sample_of(index) if label[:1].isdigit() or not is_empty(label)}
        is_text = sum(not looks_numeric(label.lstrip("<≤=")) for label in seen) > len(seen) / 2
        years = (
            len(sheet.sample) > 1 and not is_line_list and all(re.fullmatch(r"(19[5-9]|20\d)\d", each) for each in seen)
        )
        may_be_dates = is_text or years or re.search("date|year", folded(name))
        if not dated and index not in filtered and may_be_dates and holds_dates(seen):
            raise DalyflowError(
                f"{sheet.name}, column {quoted(name)} holds dates, and the series has none, so all its years would be "
                f"added up. Write date: {name} under {key}, or one date for the file, as in date: {{value: 2020}}."
            )
        if is_line_list:
            if columns.date and (is_text and holds_dates(seen) if seen else "date" in folded(name)):
                columns.other_dates.append(index)
        elif is_text or index in columns.by_name.values():
            columns.labels.append(index)
        elif all(label.lstrip("-").isdecimal() for label in seen):
            columns.maybe_codes.append(index)
    if is_line_list and not columns.by_name:
        columns.by_name[sheet.header[0]] = 0
    return columns
