"""Inferred infections beside the reported cases, for each scenario that has them."""

from collections.abc import Iterator

import numpy as np

from dalyflow.report import drawing
from dalyflow.report.contents import Contents
from dalyflow.report.drawing import BLUE, GREY, Plot
from dalyflow.report.marks import notes_on
from dalyflow.report.numbers import shown
from dalyflow.report.sheets import Entry, Number, ReportTable
from dalyflow.vocabulary.bands import sort_key


def _scenarios(contents: Contents) -> list[str]:
    return [name for name, each in contents.study.scenarios.items() if each.infections]


def _by_period(contents: Contents) -> Iterator[dict[str, Entry]]:
    for scenario in _scenarios(contents):
        settings = contents.study.scenarios[scenario].settings
        from_cases = [name for name, state in settings.states.items() if state.pool and not state.dalys_per_case]
        for period in contents.labels("period", scenario=scenario):
            cases, infections, yld = (
                contents.row(each, period, scenario=scenario) for each in ("cases", "infections", "yld")
            )
            has_ratio = cases is not None and cases.value > 0
            yield {
                "Period": period + f", to {contents.last_day(infections)}" * bool(infections.partial),
                "Scenario": scenario,
                "Reported cases": Number.of(cases),
                "Infections": Number.of(infections),
                "Infections a case": Number.of(infections, 1 / cases.value) if has_ratio else None,
                **{
                    f"Person-years, {contents.state_name(state)}": Number.of(
                        contents.row("person_years", period, scenario=scenario, state=state)
                    )
                    for state in from_cases
                },
                "YLD": Number.of(yld),
            }


def tables_of(contents: Contents) -> list[ReportTable]:
    note = "Infections are inferred from the counts, as the methods say. They are not observed."
    return [ReportTable("infections", "Infections beside reported cases", list(_by_period(contents)), notes=[note])]


def plots_of(contents: Contents) -> Iterator[Plot]:
    for scenario in _scenarios(contents)[:1]:
        periods = contents.labels("period", scenario=scenario)
        period = contents.headline if contents.headline in periods else periods[-1]
        ages = sorted(contents.labels("age", period, scenario), key=sort_key)
        rows = [
            [contents.row(each, period, scenario=scenario, age=age) for age in ages] for each in ("infections", "cases")
        ]
        if not ages or not any(rows[1]) or contents.has_hidden(period):
            return
        infections, cases = np.nan_to_num([[row.estimate if row else 0 for row in each] for each in rows])
        figure, (axes,) = drawing.rows_canvas(ages, "People", top=0.4)
        places = np.arange(len(ages))
        handles = [
            axes.barh(places - 0.2, infections, 0.4, color=BLUE),
            axes.barh(places + 0.2, cases, 0.4, color=GREY),
        ]
        drawing.legend(figure, handles, ["inferred infections", "reported cases"])
        yield Plot(
            "infections",
            f"Infections beside reported cases by age, {period}, scenario {scenario}",
            f"Pairs of bars: {shown(infections.sum())} infections against {shown(cases.sum())} cases in all.",
            figure,
            notes_on(rows[0]),
        )
