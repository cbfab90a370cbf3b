"""The shipped studies give the stored results. Where a change is meant to move them, run write_baselines.py."""

import dalyflow
import pandas as pd
import pytest
from write_baselines import FOLDER, LABELS, STATISTICS_OF_DRAWS, STUDIES, baseline_of

pytestmark = [pytest.mark.xdist_group("shipped"), pytest.mark.parametrize("study", STUDIES)]


@pytest.fixture
def stored(study):
    return pd.read_csv(FOLDER / f"{study}.csv", dtype=dict.fromkeys(LABELS, str)).set_index(LABELS)


@pytest.fixture
def computed(study, shipped_run):
    workdir, _ = shipped_run
    return baseline_of(dalyflow.read_results(workdir / "results" / study).burden)


def moved(stored, computed, columns, tolerance):
    """The stored rows that moved, beside what they are now. A figure without draws is its own mean and limits."""
    before, now = (
        pd.DataFrame({column: table[column].fillna(table["value"]) for column in columns})
        for table in (stored, computed.reindex(stored.index))
    )
    agrees = (now - before).abs() <= tolerance * before.abs().clip(lower=1)
    return before.join(now.add_suffix("_now"))[~agrees.all(axis="columns")]


def test_a_shipped_study_has_the_stored_rows_and_no_others(stored, computed):
    assert sorted(computed.index) == sorted(stored.index)


def test_a_shipped_study_gives_the_stored_values(stored, computed):
    rows = moved(stored, computed, ["value"], 1e-9)
    assert rows.empty, rows.to_string(max_rows=20)


def test_a_shipped_study_gives_the_stored_means_and_intervals(stored, computed):
    rows = moved(stored, computed, STATISTICS_OF_DRAWS, 1e-6)
    assert rows.empty, rows.to_string(max_rows=20)
