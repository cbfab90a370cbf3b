"""The manual's commands and examples, run as they are printed."""

import os
import re
import shlex
import shutil
import subprocess

import dalyflow
import pytest
import yaml
from pytest import approx
from support import DEATHS, FLAT, PROJECT, cli, estimate, write_study


def blocks(page, language=r"\w+"):
    return re.findall(rf"```({language})\n(.*?)```", (PROJECT / "docs" / page).read_text("utf-8"), re.DOTALL)


def test_the_tutorial_goes_from_a_file_to_verified_results(shared, folder):
    for name in re.findall(r"- `(\S+\.csv)`", (PROJECT / "docs/tutorial.md").read_text("utf-8")):
        shutil.copy(shared / "samples/germany" / name, folder)
    for language, text in blocks("tutorial.md"):
        if language == "yaml":
            (folder / "germany.yaml").write_text(text)
        for line in text.splitlines() if language == "bash" else ():
            said = cli(*shlex.split(line)[1:])
    assert "germany: verified" in said
    assert [dalyflow.read_results("results/germany").value("deaths", year) for year in (2020, 2021)] == approx(
        [34052, 77809]
    )


def test_the_notebook_example_runs(capsys):
    exec(blocks("python.md")[0][1], {})
    assert 70 * 5.92 < float(capsys.readouterr().out.split()[0]) < 70 * 13.24


def test_the_model_s_examples_make_a_study_that_runs():
    _, states, risk, scenarios = (yaml.safe_load(text) for _, text in blocks("model.md", "yaml"))
    states["states"]["post_acute"] |= risk
    series = {name: {"counts": {"male": {"0-59": n, "60+": n}}} for name, n in (("cases", 500), ("deaths", 5))}
    series |= {name: {"kind": "stock", "counts": n} for name, n in (("in_icu", 1), ("in_hospital", 3))}
    results = estimate(series=series, life_table=FLAT, attribution="incidence", **states, **scenarios)
    assert results.value("person_years", state="mild") == approx(1000 * 1.25 * 0.8 * 0.7 * 7 / 365.25)
    assert results.value("yld", state="post_acute", scenario="both") == approx(
        2 * results.value("yld", state="post_acute")
    )


def test_the_cron_line_updates_quietly_in_a_bare_environment(tmp_path, server):
    server.answers["/deaths.csv"] = DEATHS.encode()
    (tmp_path / "dalyflow").symlink_to(PROJECT)
    (tmp_path / "burden").mkdir()
    write_study(tmp_path / "burden", None, sources={"register": {"url": f"{server.url}/deaths.csv"}})
    command = blocks("updates.md", "cron")[0][1].split(maxsplit=5)[5]
    done = subprocess.run(
        ["/bin/sh", "-c", command],
        env={"HOME": str(tmp_path), "PATH": os.defpath},
        cwd=tmp_path,
        capture_output=True,
        check=False,
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert re.fullmatch(r"[ -~\n]*2020 +100 [ -~\n]*", (tmp_path / "burden/update.log").read_text())


@pytest.mark.parametrize(
    "page", ["README.md", "config/README.md", *(f"docs/{each.name}" for each in sorted(PROJECT.glob("docs/*.md")))]
)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]+)", (PROJECT / page).read_text("utf-8"))
    assert [link for link in links if not ((PROJECT / page).parent / link).exists()] == []


def test_pins_name_no_package_index():
    for path in PROJECT.glob("requirements*.txt"):
        assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ;.*)?", line) for line in path.read_text().splitlines())
