"""Crude and directly age-standardised rates, per 100,000 people."""

from dalyflow.arrays.estimate import Estimate, ratio
from dalyflow.vocabulary.dimensions import AGE
from dalyflow.vocabulary.units import PER_PEOPLE


def crude_rate(counts: Estimate, population: Estimate) -> Estimate:
    """Rate = counts / population x 100,000, over whatever time the counts cover."""
    return ratio(counts, population) * PER_PEOPLE


def annual_rate(rate_of_period: Estimate, years: Estimate) -> Estimate:
    """Rate a year = the rate over a whole period / its length in years."""
    return ratio(rate_of_period, years)


def standardised_rate(counts: Estimate, population: Estimate, standard_shares: Estimate, years: Estimate) -> Estimate:
    """The rate a year that a population with the standard's ages would have (Ahmad et al. 2001, WHO GPE Paper 31).

    standardised rate = the sum over age bands of  the band's rate a year  x  its share of the standard population

    model/standards.py finds the bands. YLL and YLD may differ in them, so the rate of DALYs is the sum of their rates.
    The population is the year's as the study gives it, on 1 January or at mid-year (model/population.py).
    """
    age_specific_rates = annual_rate(crude_rate(counts, population), years)
    return (age_specific_rates * standard_shares).sum(AGE)
