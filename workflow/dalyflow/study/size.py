"""The limits on a study's size that its file alone can pass. Those that need its data are in model/size.py."""

from dalyflow.study.document import Document
from dalyflow.study.file import StudyFile
from dalyflow.system.limits import Limit
from dalyflow.vocabulary.errors import DalyflowError

SCENARIOS = Limit("DALYFLOW_MAX_SCENARIOS", 200, "scenarios")
PERIODS = Limit("DALYFLOW_MAX_PERIODS", 3_000, "periods")


def refuse_over(limit: Limit, amount: int, found: str, way_on: str) -> None:
    """`found` names the key at fault, and leads up to the amount."""
    if amount > limit.value:
        raise DalyflowError(
            f"{found} {amount:,} {limit.unit}, over the limit of {limit.value:,}. {way_on} If this size is intended,"
            f" raise the limit with the environment variable {limit.variable}."
        )


def refuse_too_many_periods(count: int) -> None:
    way_on = "List fewer periods, make them longer, or move some scenarios to another study."
    refuse_over(PERIODS, count, "periods: the scenarios together have at least", way_on)


def refuse_too_many_scenarios(file: StudyFile, document: Document) -> None:
    way_on = "Divide them among several studies. To vary a number over a range, give it a ci instead."
    refuse_over(SCENARIOS, len(file.scenarios), f"{document.place(('scenarios',))}: there are", way_on)
    with_the_same_periods = [each for each in file.scenarios.values() if not {"periods", "based_on"} & set(each)]
    refuse_too_many_periods(len(file.periods.listed) * (1 + len(with_the_same_periods)))
