"""An archive rebuilds its results, by the commands of its own README."""

import json
import os
import re
import shlex
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import yaml
from dalyflow.audit.original_study import original_study
from dalyflow.audit.packed_study import packed_study
from dalyflow.sources.redaction import redacted_study
from dalyflow.study.document import read_document
from dalyflow.study.loading import load_study
from support import DEATHS, PROJECT, STUDY, cli, write_study

SCATTERED = """\
# Kept: why the study is as it is.
title: A study in several folders
periods: [2020]
draws: 20
method: ../methods/ours.yaml # kept too
published: ../paper/figures.csv
sources:
  north: &register {path: ../north/deaths.csv, publisher: The registry, terms: CC BY 4.0}
  south: {<<: *register, path: 'ELSEWHERE/deaths.csv'}
  cases: {url: "URL/cases.csv"}
  people: {path: tables/people.csv}
series:
  deaths: {source: [north, south], overlap: add, date: day, age: age, sex: sex, count: n}
  cases: {source: cases, date: day, age: age, sex: sex, count: n}
  population: {source: people, date: {value: 2020}, age: age, sex: sex, count: n}
"""
METHOD = """\
# Kept in the method.
citation: A method paper
life_table: gbd-2019
age_at_death: band-start
states:
  moderate: {cases: cases, duration: 7 days}
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")


def rebuilt(archive, folder):
    """Follows the README in a folder that has nothing else. Returns the README."""
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(folder)
    os.chdir(folder)
    readme, said = (folder / "README.txt").read_text("utf-8"), ""
    for program, *arguments in map(shlex.split, re.findall(r"(?m)^    (\S.*)", readme)):
        if program == "mv":
            shutil.move(*arguments)
        else:
            said += cli(*arguments)
    assert "verified" in said
    assert "Wrote" in said
    assert "download" not in said.replace("downloads the real files", "")
    for name in ("burden.parquet", "publishable.csv", "tables/summary.csv"):
        before, after = (folder / each / archive.stem / name for each in ("packed-results", "results"))
        assert after.read_bytes() == before.read_bytes()
    return readme


@pytest.mark.slow
def test_a_study_with_files_in_many_places_is_rebuilt_offline_and_keeps_its_comments(folder, server):
    project = folder / "project"
    text = SCATTERED.replace("ELSEWHERE", (project / "south").as_posix()).replace("URL", server.url)
    write(project / "studies/my study.yaml", text)
    write(project / "methods/ours.yaml", METHOD)
    write(project / "north/deaths.csv", DEATHS)
    write(project / "south/deaths.csv", DEATHS.replace(",50", ",7"))
    write(
        project / "studies/tables/people.csv",
        "age,sex,n\n" + "".join(f"{a},{s},9000\n" for a in ("0-59", "60+") for s in "MF"),
    )
    header = (PROJECT / "config/studies/published/belgium.csv").read_text("utf-8").splitlines()[:2]
    write(project / "paper/figures.csv", "\n".join(header) + "\n")
    server.answers["/cases.csv"] = DEATHS.replace(",30", ",3000").replace(",50", ",500").encode()
    cli("update", project / "studies/my study.yaml")
    assert "with its comments" in cli("pack", "my study")
    shutil.rmtree(project)
    server.requests.clear()

    readme = rebuilt(folder / "archives/my study.zip", folder / "reader")
    assert server.requests == []
    assert pd.read_csv("results/my study/tables/summary.csv")["Deaths"].tolist() == [100 + 57]
    assert Path("results/my study/tables/reproduction.csv").is_file()
    study = Path("study/my study.yaml").read_text("utf-8")
    assert study.startswith("# Kept: why")
    assert "# kept too" in study
    assert Path("study/methods/ours.yaml").read_text("utf-8") == METHOD
    for words in ("raw data and every small count", "A method paper", "The registry. Terms: CC BY 4.0", "[DOI]"):
        assert words in " ".join(readme.split())


@pytest.mark.slow
def test_a_download_with_a_written_out_secret_is_rebuilt_without_it(folder, server):
    server.answers["/f"] = DEATHS.encode()
    source = {"url": f"{server.url}/f?key=open-sesame", "headers": {"X-Api-Key": "open-sesame"}}
    cli("update", write_study(folder, None, sources={"register": source}, draws=0))
    assert "without comments" in cli("pack", "study")
    server.requests.clear()
    with zipfile.ZipFile("archives/study.zip") as archive:
        assert [name for name in archive.namelist() if b"sesame" in archive.read(name)] == []
    rebuilt(folder / "archives/study.zip", folder / "reader")
    assert server.requests == []


@pytest.mark.slow
def test_a_shipped_study_is_rebuilt_from_its_bundled_totals_and_a_changed_study_file_is_noticed(folder):
    cli("run", "taiwan")
    cli("pack", "taiwan")
    with zipfile.ZipFile("archives/taiwan.zip") as archive, zipfile.ZipFile("edited.zip", "w") as edited:
        for name in archive.namelist():
            edited.writestr(name, archive.read(name) + b"seed: 2\n" * (name == "study/taiwan.yaml"))
    assert "study/taiwan.yaml, from pack, is missing or has been changed" in cli("verify", "edited.zip", status=1)
    rebuilt(folder / "archives/taiwan.zip", folder / "reader")


def packed(folder, study="study.yaml"):
    """Without a run: of the provenance, only what the study file is made from."""
    content = redacted_study(load_study(study).content)
    sources = {
        name: {"path": each["path"], "sha256": "0" * 64}
        for name, each in content.get("sources", {}).items()
        if "path" in each
    }
    provenance = {"study": Path(study).stem, "study_file": json.loads(json.dumps(content)), "sources": sources}
    return lambda: packed_study(provenance, original_study(provenance, Path(study).parent), folder / "scratch")


@pytest.mark.parametrize(
    "comment",
    [
        "# was https://me:open-sesame@publisher.invalid/f",
        "# was https://publisher.invalid/f?sig=open-sesame",
        "# the password is open-sesame",
        "# X-Key: open-sesame",
    ],
)
def test_a_secret_in_a_comment_is_not_packed(folder, comment):
    write(folder / "study.yaml", f"{comment}\n{yaml.safe_dump(STUDY)}")
    assert "sesame" not in packed(folder)().texts["study.yaml"]


def test_a_study_file_that_was_edited_after_the_run_is_packed_as_it_was_run(folder):
    pack = packed(folder, write_study(folder, None, seed=7))
    write_study(folder, None, seed=8)
    assert yaml.safe_load(pack().texts["study.yaml"])["seed"] == 7


def test_a_study_that_is_written_out_keeps_labels_that_look_like_numbers_or_flags(folder):
    labels = ["1e5", "010", "NO", "tRue", "nULL", "1_4", "2020-01-01", ".5", "0-19", "yes", 1e-7, 3, 2.5]
    series = {"deaths": STUDY["series"]["deaths"] | {"where": {"code": labels}}}
    write(folder / "study.yaml", json.dumps(STUDY | {"series": series}))
    pack = packed(folder)
    (folder / "study.yaml").unlink()
    write(folder / "again.yaml", pack().texts["study.yaml"])
    assert read_document(folder / "again.yaml").content["series"]["deaths"]["where"]["code"] == labels


def test_files_of_one_name_from_other_folders_stay_apart_and_inside_the_archive(folder):
    paths = ["../a/deaths.csv", "/b/Deaths.csv", "C:/c/deaths.csv", "data/deaths.csv"]
    sources = {name: {"path": path} for name, path in zip(["register", "b", "c", "d"], paths, strict=True)}
    names = list(packed(folder, write_study(folder, None, sources=sources))().own_files)
    assert names == ["data/deaths.csv", "data-2/Deaths.csv", "data-3/deaths.csv", "data-4/deaths.csv"]


@pytest.mark.parametrize("study", ["australia", "belgium", "malaysia", "malta", "taiwan"])
def test_a_shipped_study_keeps_its_own_text(folder, study):
    assert packed(folder, PROJECT / f"config/studies/{study}.yaml")().is_original
