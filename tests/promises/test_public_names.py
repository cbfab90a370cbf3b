"""Scripts written for version 0.1.0 still run: its names, arguments, columns, commands, flags and study keys."""

import json
from importlib import import_module
from pathlib import Path

import dalyflow
import pandas as pd
import pytest
import yaml
from invented_town import DEATHS_IN_2020, TOWN, publish_register, write_studies
from pytest import approx
from schema_keys import key_paths
from support import cli, dalyflow_process

HERE = Path(__file__).parent
COLUMNS = {file: names.split() for file, names in json.loads((HERE / "result-columns.json").read_text()).items()}
RESULT_TABLES = (
    *("burden", "series", "deaths", "person_years", "population", "ratios", "differences", "sensitivity", "ranks"),
    *("draws", "input_draws", "findings"),
)
IMPORTS = {
    "dalyflow": "DalyflowError Results Study estimate load_study read_results __version__",
    "dalyflow.api": "Results estimate read_results",
    "dalyflow.cli": "app main",
    "dalyflow.errors": "DalyflowError",
    "dalyflow.pipeline.workflow": "Pipeline",
    "dalyflow.study.loading": "Study load_study",
    "dalyflow.tables": "MEASURES METRICS STATISTICS IN_RESULTS BURDEN SERIES COVERAGE LIFE_TABLES SUPPLIED_DRAWS DEATHS"
    " PERSON_YEARS POPULATION RATIOS DIFFERENCES SENSITIVITY RANKS DRAWS INPUT_DRAWS FINDINGS CHANGES REPRODUCTION",
}
RESULT_FILES = (
    *("report.html", "tables.xlsx", "tables/by_age.csv", "findings.csv", "changes.md", "provenance.json"),
    *("SHA256SUMS", "dictionary.md"),
)
DEATHS = DEATHS_IN_2020["first"]


@pytest.fixture
def register(folder):
    write_studies(folder)
    return publish_register(folder / "mirror", "first")


def lacking_columns(table, file):
    return [name for name in COLUMNS[file] if name not in table.columns]


@pytest.mark.parametrize("module", IMPORTS)
def test_every_public_name_imports(module):
    assert [name for name in IMPORTS[module].split() if not hasattr(import_module(module), name)] == []


def test_a_notebook_runs_with_every_argument_and_finds_every_table_and_column(register):
    study = dalyflow.load_study(study="town.yaml")
    assert isinstance(study, dalyflow.Study)
    assert study.name == "town"
    results = dalyflow.estimate(study=study.with_changes(draws=20, seed=2), data={"register": pd.read_csv(register)})
    assert isinstance(results, dalyflow.Results)
    for name in RESULT_TABLES:
        assert lacking_columns(getattr(results, name), f"town/{name}.parquet") == []
    assert results.draws["draw"].max() == 20

    strata = {"scenario": "longer", "region": "east", "sex": "male", "age": "60+", "state": "fatigue"}
    row = results.row(measure="yld", period="2021", metric="number", **strata)
    assert row["lower"] < row["value"] < row["upper"]
    assert row["value"] == approx(125 * 0.1 * 2 * 0.1)
    assert results.value(measure="deaths", period=2020, metric="rate") == approx(DEATHS / 160_000 * 100_000)


def test_a_study_may_be_a_path_a_dict_or_a_shipped_name_and_a_source_a_path(register):
    for study in ("town.yaml", Path("town.yaml"), yaml.safe_load(TOWN)):
        assert dalyflow.estimate(study, {"register": register}).value("deaths", 2020) == DEATHS
    assert dalyflow.estimate("taiwan").row("deaths")["study"] == "taiwan"
    for name in ("australia", "belgium", "malaysia", "malta"):
        assert dalyflow.load_study(name).name == name


def test_bad_input_raises_the_one_error_under_both_its_names(folder):
    assert import_module("dalyflow.errors").DalyflowError is dalyflow.DalyflowError
    with pytest.raises(dalyflow.DalyflowError):
        dalyflow.read_results(folder=folder)


def test_a_script_runs_a_study_through_every_command_and_flag(register, folder):
    work = ("--workdir", "work")
    mirror = ("--mirror", "mirror")
    results = folder / "work/results"

    assert "Series deaths" in cli("check", "town.yaml", *work, *mirror)
    cli("update", "town.yaml", *work, *mirror)
    publish_register(folder / "mirror", "second")
    cli("update", "town.yaml", "--accept-changes", *work, *mirror)
    assert "Up to date" in cli("run", "town.yaml", *work, *mirror)
    cli("run", "town.yaml", "--vintage", 1, *work)
    assert dalyflow.read_results(folder=results / "town@1").value("deaths", 2020) == DEATHS

    strata = ("--scenario", "longer", "--region", "east", "--sex", "male", "--age", "60+", "--state", "fatigue")
    wanted = ("--measure", "yld", "--period", 2021, "--metric", "rate", *strata)
    explained = json.loads(cli("explain", "town", *wanted, "--json", *work))
    assert explained["value"] == approx(125 * 0.1 * 2 * 0.1 / 20_000 * 100_000)

    methods = ("--method", "recommended", "--against", "recommended", "--standard", "european-2013")
    choices = ("--period", 2021, "--between", "town:2020:east", "town:2021:west", "--grid", "grid.yaml")
    cli("compare", "town.yaml", *methods, *choices, *work, *mirror)

    cli("pack", "town", *work)
    assert "verified" in cli("verify", "work/archives/town.zip", *work)
    cli("bundle", "town.yaml", *work, *mirror)

    assert list((folder / "work/resources/bundled/town").iterdir())
    assert [file for file in RESULT_FILES if not (results / "town" / file).is_file()] == []
    for file in COLUMNS:
        assert lacking_columns(pd.read_parquet(results / file), file) == []


@pytest.mark.parametrize("flag", ["--output", "-o"])
def test_init_drafts_a_study_under_the_given_name(register, folder, flag):
    cli("init", register, flag, "draft.yaml", "--workdir", folder)
    assert dalyflow.load_study("draft.yaml").name == "draft"


@pytest.mark.parametrize("command", ["run", "update", "compare"])
def test_a_command_that_computes_looks_for_the_profile_that_it_is_given(register, command):
    assert "has no config.yaml" in cli(command, "ageing.yaml", "--profile", "no-such-folder", status=1)


def test_the_module_runs_as_a_program_and_shows_its_version(folder):
    done = dalyflow_process("--version", cwd=folder)
    assert (done.returncode, done.stdout) == (0, f"dalyflow {dalyflow.__version__}\n")


def test_every_study_key_and_every_word_that_a_key_took_is_still_accepted(folder):
    accepted = key_paths(json.loads(cli("schema", "--workdir", folder)))
    assert [key for key in (HERE / "study-keys.txt").read_text().splitlines() if key not in accepted] == []
    assert "`age_at_death`" in cli("schema", "--markdown")
