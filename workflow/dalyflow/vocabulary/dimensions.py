"""The names of the dimensions that every study may have. A study's own strata are further ones."""

from functools import cache

TIME = "time"
"""Time steps, each labelled with its first day. Where the data are daily, these are single days."""
PERIOD = "period"
WINDOW = "window"
"""The days over which a pattern of ages or sexes is pooled: a calendar year, or a period with dates of its own."""
REGION = "region"
CAUSE = "cause"
"""In a study with causes. The tables hold it as they hold the study's own strata."""
CAUSE_OF_DEATH = "cause_of_death"
"""Its column in changes.parquet, where `cause` is what moved a number."""
SEX = "sex"
AGE = "age"
DRAW = "draw"
STATISTIC = "statistic"

_COLUMNS = """
    study scenario series start end measure state metric partial basis value mean median lower upper provisional
    incomplete given_yll standard_bands count hidden hidden_low hidden_high cells blank source_age recorded deaths
    person_years population quantity node key old new change percent by_data by_settings by_code cause cause_of_death
    date remainder note yll yld dalys age_and_sex self table source_row few_deaths rank share lacks_yld
    estimate is_mean excess not_certified stand_in back_solved
"""
_KEYS_UNDER_BY = "from to year unit distribution ci range sd shape draws citation strata"
RESERVED = frozenset(
    [TIME, PERIOD, WINDOW, REGION, SEX, AGE, DRAW, STATISTIC, *_COLUMNS.split(), *_KEYS_UNDER_BY.split()]
)
"""A stratum cannot have one of these names, since a table or a parameter uses it already."""


@cache
def in_usual_order(names: tuple[str, ...]) -> tuple[str, ...]:
    """Time first, then region, a study's own strata, sex and age."""
    places = {TIME: 0, PERIOD: 0, WINDOW: 0, REGION: 1, SEX: 3, AGE: 4, STATISTIC: 5}
    return tuple(sorted(names, key=lambda name: (places.get(name, 2), name)))
