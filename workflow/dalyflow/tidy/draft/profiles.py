"""What each column of a table holds."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from dalyflow.tidy.checks.not_counts import dates_or_identifiers
from dalyflow.tidy.formats.counting import count_rows
from dalyflow.tidy.formats.sheet import InMemory, Sheet, clean, folded, is_data, looks_numeric
from dalyflow.tidy.labels import dates, numbers
from dalyflow.tidy.labels.names import names_a_rate, names_an_identifier
from dalyflow.tidy.labels.word_table import words, words_in
from dalyflow.tidy.labels.words import is_empty, is_spreadsheet_error, special
from dalyflow.vocabulary.meanings_of_words import Meaning

_LOOKED_AT, _MOST_ROWS = 300, 300_000


@dataclass(frozen=True)
class Column:
    title: str
    """How a study names it."""
    name: str
    labels: list[str]
    """Its distinct values, without blanks."""
    rows: int
    sample: list[str]
    """Its first cells."""

    def name_mentions(self, *meanings: Meaning) -> bool:
        """Its name has a word of one of these meanings."""
        return any(words().mentions(self.name, meaning) for meaning in meanings)

    def name_mentions_only(self, *meanings: Meaning) -> bool:
        said = words_in(self.name)
        return bool(said) and all(any(words().mentions(word, each) for each in meanings) for word in said)

    @cached_property
    def _some(self) -> list[str]:
        some = self.labels[:: max(1, len(self.labels) // _LOOKED_AT)]
        return [label for label in some if not special(label) and len(label.split()) < 12]

    def share(self, test: Callable[[str], object]) -> float:
        return sum(bool(test(label)) for label in self._some) / len(self._some) if self._some else 0.0

    @cached_property
    def is_numeric(self) -> bool:
        return self.share(lambda label: looks_numeric(numbers.without_flag(label).lstrip("<≤="))) > 0.6

    @property
    def share_not_missing(self) -> float:
        return sum(not special(cell) for cell in self.sample) / max(len(self.sample), 1)

    def is_determined_by(self, other: "Column") -> bool:
        """Each of the other's few labels goes with one value here, as a region does with its code."""
        pairs = Counter(pair for pair in zip(other.sample, self.sample, strict=True) if not any(map(is_empty, pair)))
        usual = dict(reversed([pair for pair, _ in pairs.most_common()]))
        rows_as_usual = sum(pairs[pair] for pair in usual.items())
        is_varied = 2 < len(set(usual.values())) <= len(usual) <= pairs.total() / 5
        return other is not self and is_varied and rows_as_usual >= 0.99 * pairs.total()

    @property
    def has_evenly_repeated_values(self) -> bool:
        """A few values, each about as often as the others, as the codes in a full table have."""
        times = Counter(filter(None, self.sample)).values()
        return 1 < len(times) <= 20 and min(times) >= max(4, 0.9 * max(times))

    @property
    def is_flag(self) -> bool:
        return set(map(folded, self.labels)) <= {"0", "1"}

    @cached_property
    def holds_dates(self) -> bool:
        if self.is_numeric and self.share(lambda label: label.count(".") < 2 and "-" not in label) > 0.5:
            in_digits = (
                dates_or_identifiers(self.name, [label for label in self._some if label.isdecimal()], self.rows)
                == "dates"
            )
            return in_digits or (self.name_mentions("date", "years") and self.share(dates.readings) == 1)
        return self.share(dates.readings) > 0.7

    @property
    def identifies(self) -> bool:
        return names_an_identifier(self.name) or (
            self.is_numeric and dates_or_identifiers(self.name, self.labels, self.rows) == "identifiers"
        )

    @property
    def may_count(self) -> bool:
        is_code = self.name_mentions("place", "country", "cause") and not self.name_mentions("deaths", "cases", "count")
        is_other = self.holds_dates or self.identifies or is_code or names_a_rate(self.name)
        return self.is_numeric and not is_other


def profile(sheet: Sheet) -> list[Column]:
    """The columns that hold something. Of a long file, the first rows are enough."""
    every = list(range(len(sheet.header)))
    if isinstance(sheet, InMemory):
        full = [cells for _, cells in sheet.body if sum(map(bool, cells)) > 1 or len(every) == 1]
        values = [dict.fromkeys(cells[at] for cells in full if at < len(cells)) for at in every]
        labels, rows = {at: list(dict.fromkeys(map(clean, values[at]))) for at in every}, len(full)
    else:
        cells = count_rows(sheet, every[:1], every, most_rows=_MOST_ROWS)
        labels, rows = cells.labels, int(cells.times.sum())
    sample = [cells for _, cells in islice(sheet.rows(), max(_LOOKED_AT, _MOST_ROWS // 3 // max(len(every), 30)))]
    columns = [
        Column(
            sheet.title(at),
            name,
            [
                each
                for each in labels[at]
                if not (is_empty(each) or is_spreadsheet_error(each) or (each == name and not is_data(name)))
            ],
            rows,
            [clean(cells[at]) if at < len(cells) else "" for cells in sample],
        )
        for at, name in enumerate(sheet.header)
    ]
    return [column for column in columns if column.labels]
