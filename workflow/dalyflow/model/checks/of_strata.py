"""Whether the parameters that vary by one of the study's own strata fit the data."""

from collections.abc import Iterator, Sequence

from dalyflow.model.data import Data
from dalyflow.study.scenario import Scenario
from dalyflow.vocabulary.bands import UNKNOWN
from dalyflow.vocabulary.errors import DalyflowError, did_you_mean, listing, quoted
from dalyflow.vocabulary.findings import Finding, warning


def is_label(written: str, label: str) -> bool:
    """Letter case and spaces make no new label."""
    return written.casefold().split() == label.casefold().split()


def _series_behind(scenario: Scenario, owner: str) -> list[str]:
    """Those whose people a parameter of the deaths, a group or a state applies to."""
    if owner == "deaths":
        return [scenario.deaths.series] if scenario.deaths else []
    entry = scenario.non_fatal[owner]
    return [key for key, each in scenario.lineage(owner.partition(".")[2], entry, with_minus=False).items() if not each]


def _labels(series: Sequence[str], stratum: str, data: Data) -> list[str]:
    return sorted({label for each in series for label in data.series(each).strata.get(stratum, ())})


def parameters_fit_the_strata(scenario: Scenario, data: Data) -> Iterator[Finding]:
    for key, named in scenario.parameters.items():
        for name, written in [each for entry in named.parameter.by for each in entry.strata.items()]:
            labels = _labels(scenario.counted_series, name, data)
            if labels and not any(is_label(written, label) for label in (*labels, UNKNOWN)):
                hint = did_you_mean(written, labels) or f" There are: {listing(labels)}."
                hint += ' YAML reads a bare yes or no as true or false: write "yes".' * (written in ("true", "false"))
                raise DalyflowError(
                    f"{named.name}: no counts have {name} {quoted(written)}.{hint} Correct the entry under by, or"
                    " remove it."
                )
            behind = _series_behind(scenario, named.owner)
            if lacking := [each for each in behind if not data.series(each).has(name)]:
                message = (
                    f"This varies by {name}, and {listing(lacking)} lacks that stratum. Its people count as unknown"
                    " there, and take the value for the rest."
                )
                yield warning("parameter-without-stratum", key, message)
            elif not any(is_label(written, label) for label in (*_labels(behind, name, data), UNKNOWN)):
                message = f"None of its people has {name} {quoted(written)}, so that entry under by is not used."
                yield warning("parameter-without-stratum", key, message)
