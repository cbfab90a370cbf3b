"""What a row of the results is about."""

from typing import NamedTuple

from dalyflow.vocabulary.bands import ALL

HEADLINE_MEASURES = ("deaths", "yll", "yld", "daly")
DEATH = "death"
"""The state under which DALYs list the YLL."""


class Result(NamedTuple):
    measure: str
    state: str = ALL


FROM_DEATHS = (Result("deaths"), Result("yll"), Result("daly"), Result("daly", DEATH))
