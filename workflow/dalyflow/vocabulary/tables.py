"""The tables that stages hand each other, and that users find in the results."""

from typing import NamedTuple, get_args

import pandas as pd
import pyarrow.compute as pc

from dalyflow.vocabulary.bands import ALL, SEXES
from dalyflow.vocabulary.basis import STRONG_TO_WEAK
from dalyflow.vocabulary.cause_tables import CAUSE_CHANGES, CAUSE_LIST, CAUSE_RANKS, CAUSES, REDISTRIBUTION_RULES
from dalyflow.vocabulary.causes import CauseList
from dalyflow.vocabulary.caveats import CAVEATS
from dalyflow.vocabulary.inequality_tables import GROUP_COMPARISONS, INEQUALITY_INDICES
from dalyflow.vocabulary.reproduction_table import REPRODUCTION as REPRODUCTION
from dalyflow.vocabulary.reproduction_table import VERDICTS as VERDICTS
from dalyflow.vocabulary.schema import Column, Table
from dalyflow.vocabulary.series import SeriesKind

MEASURES = ("deaths", "cases", "person_years", "yll", "yld", "daly", "infections")
METRICS = ("number", "rate", "annual_rate", "standardised_rate")
STATISTICS = ("value", "mean", "median", "lower", "upper")

_FROM_THE_GRAPH = ("excess", "not_certified", "stand_in")
_STUDY = Column("study", "text", "The study's name.")
_SCENARIO = Column("scenario", "text", "`base`, or a scenario's name.")
_PERIOD = Column("period", "text", "A year, or a named range of days.")
_REGION = Column("region", "text", "A region; `all` is the total and `unknown` the remainder.")
_SEX = Column("sex", "text", "`male`, `female`, `unknown` or `all`.", allowed=(*SEXES, ALL))
_AGE = Column("age", "text", "An age band such as `20-39` or `80+`, `unknown` or `all`.")
_START = Column("start", "date", "The first day covered.")
_END = Column("end", "date", "The last day covered.")
_MEASURE = Column("measure", "text", "deaths, cases, infections, person_years, yll, yld or daly.", allowed=MEASURES)
_STATE = Column("state", "text", "A health state or `all`; for daly also `death`.")
_METRIC = Column("metric", "text", "number; or per 100,000: rate, annual_rate, standardised_rate.", allowed=METRICS)
_BASIS = Column("basis", "text", "The weakest basis among the inputs that move it.", allowed=STRONG_TO_WEAK)
_GIVEN = Column("given_yll", "flag", "The figure rests on a YLL total that the study gives and does not compute.")


def _statistics() -> list[Column]:
    return [
        Column("value", "number", "The result with every input at its stated value."),
        Column("mean", "number", "The mean of the draws; empty where nothing was drawn.", True),
        Column("median", "number", "The median of the draws.", True),
        Column("lower", "number", "The lower limit of the 95% interval.", True),
        Column("upper", "number", "The upper limit of the 95% interval.", True),
    ]


def _dates_in_order(frame: pd.DataFrame) -> bool:
    return not (frame["start"] > frame["end"]).any()


def _limits_in_order(frame: pd.DataFrame) -> bool:
    return not (frame["lower"] > frame["upper"]).any()


_DATED = {"start is not after end": _dates_in_order}
_LIMITED = {"lower is not above upper": _limits_in_order}

SERIES = Table(
    "series",
    "What the sources say, in one shape, before unknowns are spread and hidden cells filled.",
    [
        Column("series", "text", "The series' name in the study file."),
        Column("start", "date", "The first day; empty if the source has no dates.", optional=True),
        Column("end", "date", "The last day.", optional=True),
        _REGION,
        _SEX,
        _AGE,
        Column("count", "number", "Events for a flow; mean people a day for a stock; people for a population."),
        Column("hidden", "number", "What suppressed cells are taken to add: the middle of their bounds."),
        Column("hidden_low", "number", "The least that they can add."),
        Column("hidden_high", "number", "The most that they can add."),
        Column("cells", "whole", "Source cells, or people in a line list, that were reported."),
        Column("blank", "whole", "Source cells that were empty."),
    ],
    _DATED,
)
COVERAGE = Table(
    "coverage",
    "The days that each series covers.",
    [
        Column("series", "text", "The series' name."),
        Column("kind", "text", "flow, stock, population, shares or person-years.", allowed=get_args(SeriesKind)),
        Column("start", "date", "Its first day; empty if it has no dates.", optional=True),
        Column("end", "date", "The last day that it reaches.", optional=True),
    ],
    _DATED,
)
LIFE_TABLES = Table(
    "life_tables",
    "The study's own life tables.",
    [
        Column("table", "text", "The table's name."),
        _REGION,
        _SEX,
        Column("age", "number", "Exact age.", least=0),
        Column("life_expectancy", "number", "Remaining years at that age.", least=0),
    ],
)
SUPPLIED_DRAWS = Table(
    "supplied_draws",
    "Draws made by an outside model, in the order of their file.",
    [
        Column("source", "text", "The source."),
        Column("column", "text", "Its column."),
        Column("value", "number", "One draw."),
    ],
)
PARAMETER_TABLES = Table(
    "parameter_tables",
    "The values of parameters that the study reads from files. `all` holds for every label.",
    [
        Column("table", "text", "The table's name."),
        Column("start", "date", "The first day; empty if it holds for any.", optional=True),
        Column("end", "date", "The last day.", optional=True),
        *(_REGION, _SEX, _AGE),
        Column("value", "number", "In the table's unit."),
        Column("lower", "number", "Its lower limit.", optional=True),
        Column("upper", "number", "Its upper limit.", optional=True),
        Column("source_row", "text", "The file and line that it was read from."),
    ],
    {**_DATED, **_LIMITED},
)
EXPECTED_DEATHS = Table(
    "expected_deaths",
    "With `excess_over`: the nation's observed and expected deaths of all causes, in the source's own time steps.",
    [
        _SCENARIO,
        Column("role", "text", "baseline, prediction or back-test.", allowed=("baseline", "prediction", "back-test")),
        Column("fitted_from", "whole", "The first year that the regression was fitted to."),
        Column("fitted_to", "whole", "The last year."),
        *(_START, _END),
        Column("observed", "number", "Deaths."),
        Column("expected", "number", "The deaths that the regression gives.", least=0),
    ],
    _DATED,
)
COUNTED_STATES = Table(
    "counted_states",
    "The nation's person-years in each state that is modelled from cases, beside those that the study counts.",
    [
        *(_STUDY, _SCENARIO, _PERIOD, _STATE),
        Column("modelled", "number", "Person-years lived on the days compared, with inputs as stated."),
        Column("counted", "number", "Person-years, from the count of people on each day."),
        Column("ratio", "number", "modelled / counted; empty where the count is zero.", optional=True),
        Column("days", "whole", "The days of the period that the count covers. Only these are compared."),
        Column("series", "text", "What is counted."),
    ],
)
DEATHS = Table(
    "deaths",
    "Deaths by period, sex and age, with unknowns spread and broad bands split.",
    [
        *(_SCENARIO, _PERIOD, _START, _END, _REGION, _SEX, _AGE),
        Column("source_age", "text", "The source's band that these deaths come from."),
        Column("recorded", "number", "Before any multiplier, counterfactual or change of cause; 0 if modelled."),
        Column("deaths", "number", "Deaths. Only an excess can be negative."),
    ],
    _DATED,
)
PERSON_YEARS = Table(
    "person_years",
    "Time lived in each health state: one row a day where the source is daily. Zero rows are left out.",
    [
        *(_SCENARIO, _START, _END, _STATE, _REGION, _SEX, _AGE),
        Column("person_years", "number", "Person-days / 365.25, with every input at its stated value.", least=0),
    ],
    _DATED,
)
DERIVED = Table(
    "derived",
    "The nodes of the model that the estimate stage starts from. A dimension that a node lacks is empty, and zero rows"
    " are left out.",
    [
        Column("node", "text", "The quantity. Stocks are in person-days."),
        Column("key", "text", "A hash of its formula and inputs. Scenarios share the nodes that are equal in them."),
        Column("period", "text", "The period, for a node that is summed by period."),
        Column("start", "date", "The first day of the time step, for a node that is not.", optional=True),
        Column("end", "date", "Its last day.", optional=True),
        *(_REGION, Column("sex", "text", "`male`, `female` or `unknown`."), _AGE),
        Column("value", "number", "With every input at its stated value."),
    ],
    _DATED,
)
BURDEN = Table(
    "burden",
    "The results.",
    [
        *(_STUDY, _SCENARIO, _PERIOD, _REGION, _SEX, _AGE, _MEASURE, _STATE, _METRIC, _START, _END),
        Column("partial", "flag", "The data end before the period does."),
        _BASIS,
        *_statistics(),
        Column("provisional", "flag", "The data end within the reporting delay after the period."),
        Column("incomplete", "flag", "Some of this stratum's burden is in `unknown`, or its source has blanks."),
        _GIVEN,
        Column(
            "standard_bands",
            "text",
            "The age bands of a standardised rate; for DALYs, those of YLL and of YLD if they differ.",
            since=2,
        ),
        Column(
            "few_deaths",
            "flag",
            "A rate of deaths, YLL or DALYs that rests on fewer recorded deaths than `few_deaths_below`.",
            since=2,
        ),
        Column(
            "lacks_yld",
            "text",
            "With causes, for the YLD and DALYs of all states. `yes`: the cause has no YLD, so its DALYs are its YLL."
            " `partly`: so it is for some cause below it. Otherwise `no`.",
            since=2,
        ),
        *(Column(each.field, "flag", each.meaning, since=2) for each in CAVEATS if each.field in _FROM_THE_GRAPH),
    ],
    {**_DATED, **_LIMITED},
)
RATIOS = Table(
    "ratios",
    "Shares and other figures that follow from the national results, draw by draw.",
    [
        *(_STUDY, _SCENARIO, _PERIOD, _SEX, _AGE),
        Column(
            "quantity",
            "text",
            "yll_in_daly, state_in_yld, state_in_daly and stratum_in_daly (shares of 1); yll_per_death; "
            "episodes (people who enter the state).",
        ),
        *(_STATE, _BASIS, *_statistics(), _GIVEN),
    ],
    _LIMITED,
)
DIFFERENCES = Table(
    "differences",
    "One scenario less another, and each year less the one before, from paired draws.",
    [
        *(_STUDY, _SCENARIO, _PERIOD),
        Column("minus_scenario", "text", "The scenario that is subtracted."),
        Column("minus_period", "text", "Its period."),
        _MEASURE,
        Column("metric", "text", "number, or percent of what is subtracted.", allowed=("number", "percent")),
        *(_BASIS, *_statistics(), _GIVEN),
    ],
    _LIMITED,
)
SENSITIVITY = Table(
    "sensitivity",
    "How each uncertain input moves total DALYs.",
    [
        *(_STUDY, _SCENARIO, _PERIOD),
        Column("input", "text", "The input's key; or `count_noise`, or `expected_deaths` for the error of an excess."),
        Column("input_low", "number", "Its lower limit. Times are in days, and those last two in the DALYs they add."),
        Column("input_high", "number", "Its upper limit."),
        Column("value", "number", "DALYs with all inputs at their stated values."),
        Column("at_low", "number", "DALYs with this input alone at its lower limit."),
        Column("at_high", "number", "DALYs with it at its upper limit."),
        Column(
            "variance_share",
            "number",
            "Its squared rank correlation with DALYs, as a share of all inputs'.",
            True,
            least=0,
        ),
    ],
)
RANKS = Table(
    "ranks",
    "The place among the study's table of other causes.",
    [
        *(_STUDY, _SCENARIO, _PERIOD, _MEASURE),
        Column("value", "number", "The burden of one year."),
        Column("best", "whole", "The best rank that the table allows."),
        Column("worst", "number", "The worst; empty if the table ends above this cause.", optional=True),
        Column("rank", "text", "The rank or bound in words."),
        *(_BASIS, _GIVEN),
    ],
)
POPULATION = Table(
    "population",
    "The denominators of the rates.",
    [_SCENARIO, _PERIOD, _REGION, _SEX, _AGE, Column("population", "number", "People.", least=0)],
)
DRAWS = Table(
    "draws",
    "The draws of the national results, with `save_draws`.",
    [
        *(_SCENARIO, _PERIOD, _SEX, _AGE, _MEASURE, _STATE),
        Column("draw", "whole", "The draw's number, from 1."),
        Column("value", "number", "The result in that draw."),
    ],
)
INPUT_DRAWS = Table(
    "input_draws",
    "The draws of the inputs, with `save_draws`.",
    [
        _SCENARIO,
        Column("input", "text", "The input's key."),
        Column("draw", "whole", "The draw's number, from 1."),
        Column("value", "number", "The input in that draw; times are in days."),
    ],
)
FINDINGS = Table(
    "findings",
    "What was odd in the data, and what was done about it.",
    [
        Column(
            "level", "text", "A `warning` may change a conclusion; a `note` is routine.", allowed=("warning", "note")
        ),
        Column("code", "text", "The kind of finding."),
        Column("subject", "text", "The series, state or input."),
        Column("scenario", "text", "The scenario; empty if it holds for all."),
        Column("period", "text", "The period; empty if it holds for all."),
        Column("amount", "number", "How much is concerned, in the unit that the message names.", optional=True),
        Column("message", "text", "The finding."),
    ],
)
CHANGES = Table(
    "changes",
    "The national figures and regional totals that the last update moved, added or removed.",
    [
        *(_STUDY, _SCENARIO, _PERIOD, _REGION, _SEX, _AGE, _MEASURE, _STATE, _METRIC),
        Column("old", "number", "The number before; empty if it is new.", optional=True),
        Column("new", "number", "The number now; empty if it is gone.", optional=True),
        Column("change", "number", "new - old.", optional=True),
        Column("percent", "number", "The change as a percentage of old.", optional=True),
        Column("by_data", "number", "The part due to new data; empty where causes cannot be told apart.", True),
        Column("by_settings", "number", "The part due to the study file.", optional=True),
        Column("by_code", "number", "The part due to dalyflow or its libraries.", optional=True),
        Column("cause", "text", "Which of data, settings and code moved it."),
    ],
)


class TidyTables(NamedTuple):
    """What the tidy stage hands to the model."""

    series: pd.DataFrame
    coverage: pd.DataFrame
    life_tables: pd.DataFrame
    supplied_draws: pd.DataFrame
    parameter_tables: pd.DataFrame | None = None
    """Only a study that has such tables has this, and its file."""
    causes: CauseList | None = None
    """The whole list, in a study with causes. The column `cause` of `series` has its names."""


TIDIED = (SERIES, COVERAGE, LIFE_TABLES, SUPPLIED_DRAWS)
EVERYONE = (pc.field("sex") == ALL) & (pc.field("age") == ALL) & (pc.field("state") == ALL)
"""A filter for the rows of the burden table that are a region's, or the nation's, total."""
IN_RESULTS = (
    *(
        BURDEN,
        SERIES,
        COVERAGE,
        LIFE_TABLES,
        SUPPLIED_DRAWS,
        DEATHS,
        PERSON_YEARS,
        DERIVED,
        POPULATION,
        RATIOS,
        DIFFERENCES,
    ),
    *(SENSITIVITY, RANKS, DRAWS, INPUT_DRAWS, FINDINGS, CHANGES, REPRODUCTION),
    *(PARAMETER_TABLES, EXPECTED_DEATHS, COUNTED_STATES, CAUSE_LIST, REDISTRIBUTION_RULES, CAUSES),
    *(GROUP_COMPARISONS, INEQUALITY_INDICES),
    *(CAUSE_RANKS, CAUSE_CHANGES),
)
