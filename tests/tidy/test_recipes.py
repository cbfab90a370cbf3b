"""The recipes in the docs, as they stand there, on the publishers' files."""

import itertools
import json
import re
from datetime import date

import dalyflow
import pytest
import yaml
from dalyflow.study.document import Document
from dalyflow.study.loading import parse_study
from dalyflow.tidy.draft.trying import counts_by_age_and_year
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.tidy.stage import tidy
from pytest import approx
from support import PROJECT

PAGE = (PROJECT / "docs/recipes.md").read_text("utf-8")
TOP, *BLOCKS = map(yaml.safe_load, re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL))
RECIPES = {next(iter(recipe["sources"])): TOP | recipe for recipe in BLOCKS}
RIGHT = {
    "eurostat": (2019, 88_552),
    "cbs": (2019, 151_885),
    "wonder": (2018, 2_839_061),
    "stmf": (2019, 108_436),
    "ons": (2020, 27_330),
    "statbel": (2020, 127_332),
    "agency": (None, 8985),
    "japan": (None, 4880),
}
"""From ../shared/SOURCES.md; that of stmf is the sum of the file's own total rows."""


def sample(shared, name):
    return next(shared.glob(f"samples/*/{RECIPES[name]['sources'][name]['path']}"))


def test_every_recipe_is_tested():
    assert set(RECIPES) == {*RIGHT, "hmd", "table"}


@pytest.mark.parametrize("name", RIGHT)
def test_a_recipe_gives_the_publishers_total(shared, name):
    (year, total), path = RIGHT[name], sample(shared, name)
    study = parse_study(Document(RECIPES[name], "study.yaml"), "study", path.parent)
    found = tidy(study, {name: SourceFile(path, path.name, study.file.sources[name], date(2026, 1, 1))})
    found.problems.raise_any()
    by_year = counts_by_age_and_year(found.series["deaths"].table).sum()
    assert (by_year[year] if year else by_year.sum()) == approx(total)
    assert f"{total:,}" in PAGE


def test_the_recipe_for_a_life_table(shared):
    assert dalyflow.estimate(RECIPES["hmd"], {"hmd": sample(shared, "hmd")}).value("yll") == approx(9.71)


CUBE = {
    "age": ["0-64 years", "65+ years"],
    "sex": ["men", "women"],
    "contents": ["Deaths", "Mean age"],
    "year": ["2019"],
}
VALUES = [n for deaths in (10, 7, 50, 61) for n in (deaths, 70.5)]
PC_AXIS = "".join(
    itertools.chain(
        'CHARSET="ANSI";\nSTUB="age","sex";\nHEADING="contents","year";\nCONTVARIABLE="contents";\n',
        (f'VALUES("{name}")={",".join(map(json.dumps, labels))};\n' for name, labels in CUBE.items()),
        f"DATA=\n{' '.join(map(str, VALUES))};\n",
    )
)
JSON_STAT = {
    "version": "2.0",
    "class": "dataset",
    "id": list(CUBE),
    "size": list(map(len, CUBE.values())),
    "dimension": {name: {"category": {"index": labels}} for name, labels in CUBE.items()},
    "value": VALUES,
}


@pytest.mark.parametrize("text", [PC_AXIS, json.dumps(JSON_STAT)], ids=["PC-Axis", "JSON-stat"])
def test_the_recipe_for_cubes(tmp_path, text):
    (path := tmp_path / "deaths").write_text(text, "utf-8")
    results = dalyflow.estimate(RECIPES["table"], {"table": path})
    assert (results.value("deaths"), results.value("deaths", sex="female")) == approx((128, 68))
