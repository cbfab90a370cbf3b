"""The tables of a comparison, beside its burden.parquet."""

from dalyflow.vocabulary.caveats import CAVEATS
from dalyflow.vocabulary.schema import Column, Table
from dalyflow.vocabulary.tables import BURDEN, COUNTED_STATES

_OF_A_RATE = ("provisional", "excess", "not_certified", "stand_in")
_STUDY = Column("study", "text", "The study.")
_PERIOD = Column("period", "text", "A complete period.")

OWN_BURDEN = Table(
    "own_burden",
    "Each study under its own method, on the comparison's bands and periods.",
    BURDEN.columns,
    BURDEN.rules,
)
RANKING = Table(
    "ranking",
    "Rates a year under the common method. Only studies that follow it whole, over the same days, are ranked together.",
    [
        *(_PERIOD, _STUDY),
        Column("measure", "text", "daly or yll."),
        Column("metric", "text", "annual_rate or standardised_rate."),
        Column("rank", "whole", "1 is the highest."),
        Column("value", "number", "Per 100,000 a year."),
        Column("lower", "number", "Its lower limit.", optional=True),
        Column("upper", "number", "Its upper limit.", optional=True),
        Column("own", "number", "The same under the study's own method.", optional=True),
        Column("own_lower", "number", "Its lower limit.", optional=True),
        Column("own_upper", "number", "Its upper limit.", optional=True),
        Column("incomplete", "flag", "Its source has blanks, so the rate may be too low."),
        Column("few_deaths", "flag", "It rests on fewer recorded deaths than the study's `few_deaths_below`.", since=2),
        *(Column(each.field, "flag", each.meaning, since=2) for each in CAVEATS if each.field in _OF_A_RATE),
    ],
)
ALIGNMENT = Table(
    "alignment",
    "What a study's data cannot follow.",
    [
        _STUDY,
        Column("part", "text", "yll, yld, rates, standardised rates, periods or method gap."),
        Column("reason", "text", "Why, and what follows."),
    ],
)
METHOD_GAP = Table(
    "method_gap",
    "The gap in DALYs between two methods, split among the choices (Shapley values).",
    [
        *(_STUDY, _PERIOD),
        Column("from_method", "text", "`own`, or the method given with --against."),
        Column("to_method", "text", "The common method."),
        Column("from_value", "number", "DALYs under the first."),
        Column("to_value", "number", "DALYs under the second."),
        Column("choice", "text", "life_table, age_at_death, acute, sequelae, attribution or discounting."),
        Column("value", "number", "Its part of to_value - from_value."),
    ],
)
POPULATION_GAP = Table(
    "population_gap",
    "The gap between two populations under the common method, a year: YLL by Das Gupta's factors, and YLD by state.",
    [
        Column("first", "text", "study:period, and the region if there is one."),
        Column("second", "text", "The same."),
        Column("measure", "text", "yll or yld."),
        Column("part", "text", "A factor or a state."),
        Column("value", "number", "Its part of second - first."),
    ],
)
STUDY_GAP = Table(
    "study_gap",
    "How much of the gap between two studies' own DALY rates is method.",
    [
        _PERIOD,
        Column("first", "text", "A study."),
        Column("second", "text", "Another."),
        Column("metric", "text", "annual_rate or standardised_rate."),
        Column("own_gap", "number", "Second less first, each under its own method."),
        Column("common_gap", "number", "The same under the common method."),
        Column("by_method", "number", "own_gap - common_gap."),
    ],
)
SPECIFICATIONS = Table(
    "specifications",
    "DALYs under every combination of the grid that the data can follow. A choice outside the grid is empty.",
    [
        *(_STUDY, _PERIOD),
        *(
            Column(name, "text", "The option.")
            for name in (
                "life_table",
                "age_at_death",
                "acute",
                "sequelae",
                "attribution",
                "discount_rate",
                "age_weighting",
            )
        ),
        Column("value", "number", "DALYs."),
    ],
)
INFLUENCE = Table(
    "influence",
    "The grid's choices, by how far they move DALYs.",
    [
        *(_STUDY, _PERIOD),
        Column("choice", "text", "The choice."),
        Column("range", "number", "The highest less the lowest result as it alone varies, averaged over the others."),
        Column("lowest", "text", "The option with the lowest mean."),
        Column("highest", "text", "The option with the highest mean."),
    ],
)
IN_COMPARISON = (
    *(OWN_BURDEN, RANKING, ALIGNMENT, METHOD_GAP, POPULATION_GAP, STUDY_GAP, SPECIFICATIONS, INFLUENCE),
    COUNTED_STATES,
)
