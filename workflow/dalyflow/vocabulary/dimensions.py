"""The names of the dimensions that every study may have. A study's own strata are further ones."""

TIME = "time"
"""Stretches of days in which nothing that the model uses changes: single days, where the data are daily."""
PERIOD = "period"
REGION = "region"
SEX = "sex"
AGE = "age"
DRAW = "draw"

_COLUMNS = """
    study scenario series start end measure state metric partial basis value mean median lower upper provisional
    incomplete given_yll standard_bands count hidden hidden_low hidden_high cells blank source_age recorded deaths
    person_years population quantity node key old new change percent by_data by_settings by_code cause cause_of_death
    date remainder statistic
"""
_KEYS_UNDER_BY = "from to year unit distribution ci range sd shape draws citation strata"
RESERVED = frozenset([TIME, PERIOD, REGION, SEX, AGE, DRAW, *_COLUMNS.split(), *_KEYS_UNDER_BY.split()])
"""A stratum cannot have one of these names, since a table or a parameter uses it already."""
