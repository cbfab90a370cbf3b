"""What a study file may say, and how mistakes in it are reported."""

import json

import jsonschema
import pytest
from dalyflow import load_study
from dalyflow.report.dictionary import dictionary
from dalyflow.study import json_schema
from dalyflow.study.document import read_document
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.publishable_table import PUBLISHABLE
from support import PROJECT, STUDY, cli, refused, write_study

SERIES = STUDY["series"]["deaths"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"life_tabel": "x"}, r'study.yaml, line \d+, life_tabel: unknown key "life_tabel". Did you mean "life_table"'),
        (
            {"series": {"deaths": SERIES | {"cout": "n"}}},
            'series.deaths.cout: unknown key "cout". Did you mean "count"',
        ),
        ({"life_table": "gbd2019"}, 'Did you mean "gbd-2019"'),
        ({"scenarios": {"other": {"series": {}}}}, "a scenario cannot change series"),
        (
            {"scenarios": {"other": {"age_at_deth": "midpoint"}}},
            'scenarios.other.age_at_deth.*Did you mean "age_at_death"',
        ),
        ({"scenarios": {"../out": {}}}, "a name has"),
        ({"sources": {"register": {"url": "file:///data.csv"}}}, "use path for a local file"),
        ({"method": "nobody"}, "neither a method file nor a shipped method"),
    ],
)
def test_a_mistake_is_named_with_its_place(folder, changes, message):
    with refused(message):
        load_study(write_study(folder, **changes))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("title: a\ntitle: b\n", 'line 2: the key "title" is given twice'),
        ("title: a\nseries:\n\tdeaths: 1\n", "line 3.*not tabs"),
        ("title:\u00a0a\nperiods: [2020]\n", "no-break space"),
        ("#" * 2**20 + "\n", "over the limit of 1,048,576 bytes"),
        (
            "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}, *a{n - 1}]\n" for n in range(1, 25)),
            "aliases expanded",
        ),
    ],
    ids=["twice", "tabs", "no-break space", "large", "aliases"],
)
def test_bad_yaml_is_refused(folder, text, message):
    (folder / "study.yaml").write_text(text)
    with refused(message):
        load_study("study.yaml")


def test_yaml_does_not_turn_codes_into_something_else(folder):
    (folder / "study.yaml").write_text("where: [NO, 010, 1_4, on]")
    assert read_document(folder / "study.yaml").content == {"where": ["NO", "010", "1_4", "on"]}


def test_a_study_overrides_parts_of_its_method(folder):
    (folder / "mine.yaml").write_text("attribution: incidence\nstates:\n  moderate: {cases: sick, duration: 14 days}\n")
    study = load_study(
        write_study(folder, method="mine.yaml", roles={"sick": "deaths"}, states={"moderate": {"duration": "7 days"}})
    )
    state = study.base.settings.states["moderate"]
    assert (study.base.settings.attribution, state.cases, state.duration.value) == ("incidence", "deaths", 7)


def test_the_json_schema_accepts_every_study_here_and_no_mistyped_key():
    validator = jsonschema.Draft202012Validator(json.loads(cli("schema")))
    for path in [*PROJECT.glob("config/studies/*.yaml"), *PROJECT.glob("examples/*.yaml")]:
        assert [f"{path.name}: {each.json_path}" for each in validator.iter_errors(read_document(path).content)] == []
    assert not validator.is_valid(STUDY | {"life_tabel": "x"})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("config/study.schema.json", json_schema.as_json),
        ("docs/study-keys.md", json_schema.as_markdown),
        ("docs/dictionary.md", lambda: dictionary([PUBLISHABLE, *tables.IN_RESULTS])),
    ],
)
def test_generated_files_are_current(name, text):
    assert (PROJECT / name).read_text("utf-8") == text(), "see docs/developing.md"
