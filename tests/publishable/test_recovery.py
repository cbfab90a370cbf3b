"""No hidden count follows from what is published."""

import zipfile

import dalyflow
import numpy as np
import pandas as pd
import pytest
import yaml
from dalyflow.api import _tidied
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.data import Data
from dalyflow.model.in_memory import compute
from dalyflow.publishable import table as publishing
from dalyflow.vocabulary.tables import BURDEN
from pytest import approx
from reader import BELOW, Reader, SmallStudy
from support import cli, contents


def write(study, folder, **keys):
    folder.mkdir(exist_ok=True)
    for name, rows in study.files().items():
        rows.to_csv(folder / f"{name}.csv", index=False)
    (folder / "study.yaml").write_text(yaml.safe_dump(study.keys(folder) | keys))
    return folder / "study.yaml"


def published(study, folder):
    """The publishable table, without the time that pages take. `true` is each row's value before it was hidden."""
    loaded = dalyflow.load_study(write(study, folder))
    data = Data(_tidied(loaded, {}).data())
    burden = compute(loaded, data)[0]["burden"]
    BURDEN.write(burden, folder)
    rows = publishing.publishable_table(
        loaded, lambda name: CompiledScenario(loaded.scenarios[name], data), folder
    ).rows
    key = list(rows.columns[: list(rows).index("start")])
    as_text = dict.fromkeys(key, str)
    return rows.astype(as_text).merge(burden.astype(as_text)[[*key, "value"]].rename(columns={"value": "true"}))


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(n, marks=pytest.mark.slow) for n in range(4, 27))])
def test_a_linear_programme_recovers_no_small_count_of_a_random_study(seed, tmp_path):
    study = SmallStudy.random(seed)
    rows = published(study, tmp_path)
    numbers = rows[rows["metric"] == "number"]
    assert [study.equation(row) @ study.truth for row in numbers.to_dict("records")] == approx(list(numbers["true"]))
    assert Reader(study, rows).recovered() == []
    assert rows.loc[rows["hidden"], ["estimate", "value", "mean", "median", "lower", "upper"]].isna().all(axis=None)


def test_the_reader_does_recover_counts_where_only_the_small_cells_are_hidden(tmp_path):
    study = SmallStudy.random(3, ["regions", "population"])
    rows = published(study, tmp_path)
    deaths = np.array([study.inside(row) @ study.cells["deaths"] for row in rows.to_dict("records")])
    assert Reader(study, rows.assign(hidden=(deaths > 0) & (deaths < BELOW))).recovered()
    assert not rows["hidden"].all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "features", "keys"),
    [
        (3, ["regions", "population", "scenario", "cases"], {"inequalities": {"region": {"reference": "north"}}}),
        (5, ["causes", "population", "multiplier"], {}),
        (7, ["stratum", "months", "cases"], {}),
    ],
)
def test_another_table_of_counts_gives_the_same_export_byte_for_byte(seed, features, keys, folder, monkeypatch):
    """So no page, plot, table or workbook holds more than the equations that the reader above has."""
    study = SmallStudy.random(seed, features)
    reader = Reader(study, published(study, folder / "first"))
    of_deaths = [cell for name, cell in reader.small.items() if "deaths" in name]
    # Half the way, and only where there were counts, so that the same rows are there and have the same marks.
    reader.equations = np.vstack([reader.equations, np.eye(len(study.truth))[study.truth == 0]])
    other = np.mean([study.truth, *map(reader.another_table, of_deaths)], axis=0)
    assert max(cell @ (other - study.truth) for cell in of_deaths) > 0.2
    changed = study.cells.assign(**dict(zip(("deaths", "cases"), np.split(other.clip(min=0), 2), strict=True)))

    choose, chosen, exports = publishing.rows_to_hide, [], []
    monkeypatch.setattr(
        publishing, "rows_to_hide", lambda *given: (chosen or chosen.append(choose(*given)) or chosen)[0]
    )
    for name, cells in (("first", study.cells), ("second", changed)):
        each = SmallStudy(study.features, cells, study.people, study.standard)
        path = write(each, folder / "study", few_deaths_below=0, **keys)
        cli("run", path, "--workdir", folder / name)
        cli("export", "study", "--workdir", folder / name)
        word = folder / name / "exports/study/journal-tables.docx"
        zipfile.ZipFile(word).extractall(word.with_suffix(""))  # the archive and its core.xml have the time of day
        exports.append(
            {
                k: v
                for k, v in contents(folder / name / "exports").items()
                if not k.endswith((".docx", "SUMS", "core.xml"))
            }
        )
    assert not pd.read_parquet("first/results/study/deaths.parquet").equals(
        pd.read_parquet("second/results/study/deaths.parquet")
    )
    assert [name for name in exports[0] | exports[1] if exports[0].get(name) != exports[1].get(name)] == []
