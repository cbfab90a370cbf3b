"""Which rates rest on few deaths.

A count of n deaths varies by chance with a relative standard error of 1 / sqrt(n), which is over 22% below 20. The
Office for National Statistics marks such rates as unreliable (User guide to mortality statistics).
"""

from xarray import Variable

from dalyflow.model.basis import Ancestry
from dalyflow.model.summaries.areas import Area
from dalyflow.model.summaries.margins import Margins
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.dimensions import CAUSE
from dalyflow.vocabulary.results import FROM_DEATHS, Result

_ROUNDING = 1e-6
"""Twenty deaths that were ungrouped and added up again are still twenty."""


def has_few_deaths(area: Area, margins: Margins, below: int) -> Variable | None:
    """By period, region and the margins' dimensions. None where no rate is marked."""
    if area.recorded_deaths is None or not below:
        return None
    deaths = margins.with_totals(area.recorded_deaths).variable
    few = deaths < below - _ROUNDING
    # The DALYs of a cause that nobody died of rest on its YLD alone.
    return few & ((deaths > 0) | margins.is_(CAUSE, ALL)) if margins.causes else few


def is_rate_from_deaths(result: Result, metric: str, ancestry: Ancestry) -> bool:
    return metric != "number" and result in FROM_DEATHS and not ancestry.given_yll
