"""Whether people seem to stay in a stock much longer from one year to the next."""

from collections.abc import Iterator

import numpy as np

from dalyflow.model.series import SeriesCounts
from dalyflow.model.timeline import new_years
from dalyflow.vocabulary.days import day_of
from dalyflow.vocabulary.findings import Finding, warning

_CHANGE = 1.75
_FEWEST_ENTERING = 100


def lengths_of_stay(stock: SeriesCounts, entries: SeriesCounts, start: int, stop: int) -> Iterator[Finding]:
    edges = np.array([*new_years(start, stop - 1), stop])
    stays = {
        day_of(first_day).year: person_days / entering
        for first_day, person_days, entering in zip(edges, stock.totals(edges), entries.totals(edges), strict=False)
        if person_days > 0 and entering >= _FEWEST_ENTERING
    }
    for year, stay in stays.items():
        if (before := stays.get(year - 1)) and max(stay / before, before / stay) > _CHANGE:
            message = (
                f"It implies {stay:.0f} days for each person in {entries.name}, against {before:.0f} the year"
                " before. People may no longer be cleared from it; it is used as published."
            )
            yield warning("length-of-stay", stock.name, message, stay, str(year))
