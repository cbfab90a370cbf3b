"""Suppression protects each series by itself. These are the places where a reader can take one from another."""

from collections.abc import Iterator

from dalyflow.study.loading import Study
from dalyflow.study.scenario import BASE


def _differences(study: Study) -> Iterator[str]:
    of_base = set(study.base.counted_series)
    for name, scenario in study.scenarios.items():
        for key, entry in scenario.non_fatal.items():
            if entry and entry.minus:
                yield f"{key}, which is a count minus another"
        if set(scenario.counted_series) - of_base:
            yield f"the difference between the scenarios {BASE} and {name}, which count different series"


def to_check_for_small_counts(study: Study) -> list[str]:
    """One sentence, or none. It follows from the study file alone, so it tells nothing of the counts."""
    places = list(dict.fromkeys(_differences(study))) if study.file.report.hide_below else []
    if not places:
        return []
    return [f"One series less another is not hidden, however small. Before you publish, check {'; '.join(places)}."]
