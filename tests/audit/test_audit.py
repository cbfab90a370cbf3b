"""explain, verify, pack and the ledger."""

import json
import math
import os
import shutil
import zipfile

import dalyflow
import pytest
from dalyflow.audit import manifest
from dalyflow.vocabulary.ledger import Ledger
from pytest import approx
from support import STUDY, cli, write_study

pytestmark = pytest.mark.xdist_group("audit")
ROWS = """day,place,age,sex,n
2019-12-01,A,60-79,M,9
2020-02-01,A,60-79,M,30
2020-03-01,B,0-59,F,50
2020-03-02,B,NA,F,4
2020-05-01,A,80+,F,2000
2020-12-31,B,80+,M,20
"""
PEOPLE = "place,sex,age,n\n" + "".join(
    f"{p},{s},{a},{n}\n"
    for p, k in (("A", 1), ("B", 3))
    for s in "MF"
    for a, n in (("0-59", 9000 * k), ("60-79", 2000 + k), ("80+", 700))
)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit")
    (folder / "people.csv").write_text(PEOPLE)
    fix = {"where": {"n": 2000}, "set": {"n": 20}, "reason": "two zeros too many"}
    deaths = STUDY["series"]["deaths"] | {"region": "place", "corrections": [fix]}
    write_study(
        folder,
        ROWS,
        periods=[2020, {"name": "spring", "from": "2020-03-01", "to": "2020-05-31"}],
        sources=STUDY["sources"] | {"people": {"path": "people.csv"}},
        series={
            "deaths": deaths,
            "cases": deaths | {"scale": 10, "age_like": "population"},
            "population": {"source": "people", "region": "place", "sex": "sex", "age": "age", "count": "n"},
        },
        deaths={"multiplier": {"value": 1.2, "citation": "Invented 2020"}},
        states={
            "moderate": {"cases": "cases", "duration": "14 days", "minus": "severe"},
            "severe": {"cases": "cases", "share": 0.1, "duration": "7 days"},
            "stroke": {"after": "cases", "risk": 0.01, "dalys_per_case": 2},
        },
        scenarios={
            "valued": {
                "attribution": "incidence",
                "discount_rate": 0.03,
                "age_weighting": True,
                "age_at_death": "ungrouped",
            }
        },
        draws=20,
    )
    cli("run", folder / "study.yaml", "--workdir", folder)
    return folder


@pytest.fixture
def copy(original, folder):
    return shutil.copytree(original, folder, dirs_exist_ok=True)


def explain(**wanted):
    return json.loads(
        cli("explain", "study", "--json", *(word for key, label in wanted.items() for word in (f"--{key}", label)))
    )


def test_sampled_numbers_follow_from_their_explanations_alone(copy):
    burden = dalyflow.read_results("results/study").burden
    sample = burden[burden["value"] > 0].groupby(["measure", "metric"]).sample(1, random_state=4)
    assert len(sample) == 24
    for row in sample.to_dict("records"):
        terms = explain(
            **{key: row[key] for key in ("scenario", "period", "region", "sex", "age", "measure", "state", "metric")}
        )["terms"]
        assert sum(
            math.prod(term["multiply"].values()) / math.prod(term["divide"].values()) for term in terms
        ) == approx(row["value"])


def test_an_explanation_names_the_real_numbers_the_citations_and_the_lines(copy):
    found = explain(measure="yll", period=2020, sex="female", age="80+")
    assert found["terms"][0]["multiply"] == approx(
        {"deaths": 20 + 4 * 20 / 70 * 0, "multiplier": 1.2, "years left at 80": 13.2386}, rel=1e-3
    )
    assert [(each["file"], each["lines"]) for each in found["sources"]] == [("deaths.csv", [5, 6])]
    text = cli("explain", "study", "--measure", "yll", "--period", 2020)
    assert all(
        part in text
        for part in (
            "Invented 2020",
            "10.6069/1D4Y-YQ37",
            "two zeros too many",
            "5 lines: 3-7",
            found["sources"][0]["sha256"],
        )
    )
    assert "Choose from: 0-59, 60-79, 80+, all" in cli(
        "explain", "study", "--measure", "yll", "--age", "60-64", status=1
    )


def test_every_death_in_the_source_is_in_the_results_or_in_a_named_exclusion(copy):
    steps = json.loads((copy / "results/study/provenance.json").read_text())["steps"]
    entries = [
        e
        for step in steps
        for e in step.get("ledger", [])
        if e["subject"] == "deaths" and (e["scenario"], e["period"]) in (("", ""), ("base", "2020"))
    ]
    changed = {e["reason"]: e["count"] for e in entries if e["movement"] in ("left out", "added")}
    assert changed == approx(
        {
            "deaths.csv: correction: two zeros too many": 1980,
            "before the period": 9,
            "the multiplier": 24.8,
        }
    )
    assert (entries[0]["count"], entries[-1]["count"]) == approx((2113, 148.8))
    assert (copy / "deaths.csv").read_text() == ROWS


def test_a_ledger_that_does_not_balance_stops_the_run():
    ledger = Ledger("deaths")
    ledger.record("in", "file", 10)
    with pytest.raises(dalyflow.DalyflowError, match="does not balance"):
        ledger.close("table", 9)


@pytest.mark.parametrize(
    ("pattern", "step"),
    [
        ("deaths.csv", "tidy"),
        ("resources/downloads/*", "tidy"),
        ("results/study/deaths.parquet", "derive"),
        (".dalyflow/steps/study/derive-*/person_years.parquet", "derive"),
        ("results/study/burden.parquet", "estimate"),
        ("results/study/tables/by_age.csv", "report"),
        ("results/study/provenance.json", "publish"),
    ],
)
def test_one_changed_byte_is_found_with_its_file_and_step(copy, pattern, step):
    path = next(copy.glob(pattern))
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    said = cli("verify", status=1)
    assert path.name in said
    assert f"step {step}" in said


def test_a_result_with_matching_checksums_is_still_recomputed(copy):
    folder = copy / "results/study"
    shutil.rmtree(copy / ".dalyflow")
    old = manifest.listed(folder)["tables/summary.csv"]
    (folder / "tables/summary.csv").write_text((folder / "tables/summary.csv").read_text().replace("149", "249"))
    provenance = folder / "provenance.json"
    provenance.write_text(provenance.read_text().replace(old, manifest.checksum(folder / "tables/summary.csv")))
    (folder / manifest.NAME).unlink()
    manifest.write(folder)
    assert "summary.csv is not what the step report gives" in cli("verify", "study", status=1)


def test_an_archive_is_verified_elsewhere_with_nothing_else(copy, tmp_path_factory):
    cli("pack", "study")
    os.chdir(tmp_path_factory.mktemp("auditor"))
    assert "verified" in (said := cli("verify", copy / "archives/study.zip"))
    assert "byte for byte" in said
    with zipfile.ZipFile("odd.zip", "w") as archive:
        archive.writestr("../outside.txt", "x")
    assert "lead out of its folder" in cli("verify", "odd.zip", status=1)
