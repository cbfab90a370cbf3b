"""Which column holds the counts, or whether each row is one person."""

import re
from itertools import pairwise

from dalyflow.tidy.checks.not_counts import numbers_the_rows
from dalyflow.tidy.draft.guess import Guess, matching_names
from dalyflow.tidy.draft.profiles import Column
from dalyflow.tidy.draft.what_is_counted import WhatIsCounted, mentions_counted
from dalyflow.tidy.labels.word_table import words, words_in
from dalyflow.vocabulary.errors import Option
from dalyflow.vocabulary.meanings_of_words import Meaning

_NO_PLAIN_COUNT = (
    r"\b(to|from|since|until|avg|average|mean|median|last|days?|hours?|interval|expected|excess|predicted|share|anteil"
    r"|pct|ratio|proportion|per|thousands?|smoothed|rolling)\b"
)
_SAY_NOTHING = {"of", "de", "der", "di", "covid", "ms", "all"}
_CODES_FOR_YES_AND_NO = {"0", "1", "2", "9"}


def has_one_row_for_each_stratum(keys: list[Column], ages: list[Column]) -> bool:
    """As a table has. Single years of age show that only where they go in order."""
    rows = [row for row in zip(*(each.sample for each in keys), strict=True) if sum(map(bool, row)) >= min(2, len(row))]
    in_years = [each for each in ages if each.is_numeric and len(each.labels) > 15]
    has_births = any(each.name_mentions("birth") and each.holds_dates for each in keys)
    return len(set(rows)) >= 0.95 * len(rows) and all(map(_goes_in_order, in_years)) and not has_births


def _goes_in_order(ages: Column) -> bool:
    years = [int(cell) for cell in ages.sample if cell.isdecimal() and len(cell) < 4]
    return sum(abs(one - other) <= 1 for one, other in pairwise(years)) >= 0.7 * len(years)


def _is_named_only_as_count(column: Column, counted: WhatIsCounted) -> bool:
    said = [word for word in words_in(column.name) if word not in _SAY_NOTHING]
    plain: tuple[Meaning, ...] = ("count", "total", "running total", "new")
    return all(mentions_counted(word, counted) or any(words().mentions(word, each) for each in plain) for word in said)


def _counts_rows(column: Column) -> bool:
    """As a pivot table's `Count of ID` does."""
    return column.name_mentions("how many") and column.name_mentions("identifier")


def _may_identify(column: Column) -> bool:
    """Naming it under `labels` would end the search for people who are listed twice."""
    return len(column.labels) >= 8 and not column.name_mentions("count", "deaths", "cases", "total")


def _is_beyond_doubt(column: Column, is_table: bool, counted: WhatIsCounted) -> bool:
    """`deaths` is. `place_of_death` is not, nor is `died` with the codes 1 and 2."""
    if matching_names([column], _NO_PLAIN_COUNT):
        return False
    may_be_coded = "2" in column.labels and set(column.labels) <= _CODES_FOR_YES_AND_NO
    return (is_table and "0" in column.labels) if may_be_coded else is_table or _is_named_only_as_count(column, counted)


def guess_count(
    guess: Guess, numbers: list[Column], is_table: bool, has_identifier: bool, counted: WhatIsCounted
) -> None:
    def counts(column: Column) -> Option:
        is_running = column.name_mentions("running total") and counted in ("deaths", "cases") and "date" in guess.keys
        keys = {"count": column.title} | ({"cumulative": True} if is_running else {})
        return Option(f"{column.title} holds the counts", keys)

    row_numbers = [] if is_table else [each for each in numbers if numbers_the_rows(each.name, each.sample)]
    numbers = [each for each in numbers if each not in row_numbers]
    about = [
        each
        for each in numbers
        if mentions_counted(each.name, counted) and (counted == "deaths" or not each.name_mentions("deaths"))
    ]
    about = (matching_names(numbers, "covid") if counted == "in_icu" else []) or about
    plain = [
        each for each in numbers if each.name_mentions_only("count", "total", "running total") or _counts_rows(each)
    ]
    sure = [each for each in about if _is_beyond_doubt(each, is_table, counted)] or (
        plain if len(plain) == 1 and not about else []
    )
    unexplained = [
        each
        for each in numbers
        if (not each.is_flag or (is_table and len(numbers) == 1)) and each.share(lambda label: "-" in label) < 0.2
    ]
    codes = [each.title for each in numbers if not _may_identify(each)]
    people = {"labels": codes} if codes else {}
    if sure:
        sure.sort(key=lambda each: (each.name_mentions("running total"), len(words_in(each.name))))
        parts = [each.title for each in sure if not each.name_mentions("running total", "total")]
        together = (
            [Option(f"{' and '.join(parts)} are added up", {"count": parts})]
            if 1 < len(parts) == len(sure) <= 4
            else []
        )
        guess.one_of([*map(counts, sure[:8]), *together])
        if sure[0].share(lambda label: re.search(r"[.,](\d?[1-9]|[1-9]\d)$", label)) > 0.5:
            in_people = Option("the numbers are people, with fractions", {"scale": 1})
            guess.questions.append([Option("the numbers are thousands", {"scale": 1000}), in_people])
    elif about or (unexplained and (is_table or not has_identifier)) or counted not in ("deaths", "cases"):
        fitting = [*about, *(each for each in plain or unexplained or numbers if each not in about)]
        coded = [each for each in about if "2" in each.labels and set(each.labels) <= _CODES_FOR_YES_AND_NO]
        guess.questions.append(
            [
                Option("each row is one person", people),
                *(
                    Option(f"a row is a person if {each.title} is 1", people | {"where": {each.title: 1}})
                    for each in coded[:2]
                ),
                *map(counts, fitting[:8]),
                *(
                    [Option("these columns are added up", {"count": [each.title for each in fitting]})]
                    * (is_table and not about and len(fitting) > 1)
                ),
            ]
        )
    else:
        guess.hints.append(("count", "COLUMN", "no column of counts was found, so each row is one person"))
