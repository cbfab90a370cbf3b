"""The manual's commands and examples, run as they are printed."""

import os
import re
import runpy
import shlex
import shutil
import subprocess

import dalyflow
import pytest
import yaml
from pytest import approx
from support import DEATHS, FLAT, PROJECT, cli, estimate, posix_only, write_study


def blocks(page, language=r"\w+"):
    return re.findall(rf"```({language})\n(.*?)```", (PROJECT / "docs" / page).read_text("utf-8"), re.DOTALL)


def examples(page):
    return [yaml.safe_load(text) for _, text in blocks(page, "yaml")]


@pytest.mark.slow
def test_the_tutorial_goes_from_a_file_to_verified_results(shared, folder):
    for name in re.findall(r"- `(\S+\.csv)`", (PROJECT / "docs/tutorial.md").read_text("utf-8")):
        shutil.copy(shared / "samples/germany" / name, folder)
    said = ""
    for language, text in blocks("tutorial.md"):
        if language == "yaml":
            (folder / "germany.yaml").write_text(text)
        for line in text.splitlines() if language == "bash" else ():
            said += cli(*shlex.split(line)[1:])
    assert "germany: verified" in said
    assert (folder / "exports/germany/journal-tables.docx").is_file()
    assert [dalyflow.read_results("results/germany").value("deaths", year) for year in (2020, 2021)] == approx(
        [34052, 77809]
    )


def test_the_notebook_example_runs(capsys):
    exec("".join(text for _, text in blocks("python.md")), {})
    assert 70 * 5.92 < float(capsys.readouterr().out.split()[0]) < 70 * 13.24


@pytest.mark.parametrize(
    ("page", "measure", "metric", "expected"),
    [
        ("model.md", "daly", "number", 100 * 20 + 10_000 * 14 / 365.25 * 0.05),
        ("health-states.md", "yld", "number", 10_000 * 14 / 365.25 * 0.05),
        ("rates.md", "deaths", "rate", 480 / 4.5),
        ("rates.md", "deaths", "standardised_rate", 20 * 0.8 + 800 * 0.2),
        ("uncertainty.md", "yld", "number", 10_000 * 14 / 365.25 * 0.051),
        ("infections.md", "infections", "number", 100 / 0.02),
        ("outcomes.md", "deaths", "number", 1000 * 0.02),
        ("chronic-disease.md", "yld", "number", 100_000 * 0.06 * 0.05),
    ],
)
def test_a_page_s_first_example_is_a_whole_study(page, measure, metric, expected):
    assert dalyflow.estimate(examples(page)[0]).value(measure, metric=metric) == approx(expected)


@pytest.mark.parametrize("rule", ["ungrouped", "midpoint", "band-start"])
def test_the_page_on_deaths_gives_the_yll_of_each_rule_for_the_age(rule):
    yll = dalyflow.estimate(examples("deaths.md")[0] | {"age_at_death": rule}).value("yll")
    assert re.search(rf"(?m)^\| `{rule}`.* {yll:,.0f} \|$", (PROJECT / "docs/deaths.md").read_text("utf-8"))


def test_the_first_example_of_regions_gives_their_rates():
    data = {
        "register": "died,age,province / 2020-01-01,70,North / 2020-12-31,70,South",
        "people": "age,n,province / 70,1000,North / 70,4000,South",
    }
    results = estimate(data, life_table=FLAT, **examples("regions.md")[0])
    assert [results.value("deaths", metric="rate", region=each) for each in ("North", "South")] == approx([100, 25])


@pytest.mark.slow
def test_the_example_of_published_figures_gets_its_verdicts(folder):
    (folder / "paper.csv").write_text(blocks("published-figures.md", "csv")[0][1])
    cli("run", write_study(folder, published="paper.csv", life_table={"values": {0: 20, 110: 20}, "basis": "stated"}))
    assert (folder / "results/reproduction.csv").read_text("utf-8").count(",reproduced,") == 2


def test_the_model_s_examples_make_a_study_that_runs():
    states, risk = examples("health-states.md")[1], examples("uncertainty.md")[1]
    scenarios = {key: value for example in examples("scenarios.md") for key, value in example.items()}
    states["states"]["post_acute"] |= risk
    series = {name: {"counts": {"male": {"0-59": n, "60+": n}}} for name, n in (("cases", 500), ("deaths", 5))}
    series |= {name: {"kind": "stock", "counts": n} for name, n in (("in_icu", 1), ("in_hospital", 3))}
    results = estimate(series=series, life_table=FLAT, attribution="incidence", **states, **scenarios)
    assert results.value("person_years", state="mild") == approx(1000 * 1.25 * 0.8 * 0.7 * 7 / 365.25)
    assert results.value("yld", state="post_acute", scenario="both") == approx(
        2 * results.value("yld", state="post_acute")
    )


def test_the_model_s_example_of_strata_gives_the_vaccinated_half_the_risk():
    keys = examples("strata.md")[0]
    data = {"register": "age,status / 70,yes / 80,no", "tests": "age,status,n / 70,yes,100 / 80,no,100"}
    results = estimate(data, life_table=FLAT, attribution="incidence", **keys)
    assert [results.value("person_years", vaccinated=label) for label in ("yes", "no")] == approx(
        [2 * 28 / 365.25, 4 * 28 / 365.25]
    )


def test_the_examples_of_the_methods_pages_run():
    ages = {"0-19": 2e5, "20-59": 5e5, "60+": 3e5}
    rows = {"d": "day,age,n / 2020-03-20,20-59,200 / 2020-11-01,60+,100 / 2021-12-31,60+,0"}
    series = {name: {"source": "d", "date": "day", "age": "age", "count": "n"} for name in ("admissions", "cases")}
    keys = examples("infections.md")[1]
    results = estimate(rows, series=series | {"population": {"counts": ages}}, **keys)
    assert results.value("infections") == approx(53_000 * (28_000 + 1000) / 28_000)

    averted, attributable = examples("counterfactuals.md")
    results = estimate({"register": "age,status / 70,fully / 80,no"}, life_table=FLAT, **averted)
    assert results.value("deaths", scenario="no-vaccination") == approx(1 + 1 / 0.133)
    assert estimate(series={"deaths": {"counts": {"70": 100}}}, life_table=FLAT, **attributable).value(
        "deaths"
    ) == approx(75)

    keys = examples("outcomes.md")[1]
    results = estimate(series={"cases": {"counts": {"20": 1000}}}, life_table=FLAT, **keys)
    assert 1 + 20 * 0.95 < results.value("deaths") < 1 + 20


@pytest.mark.slow
def test_the_page_on_excess_deaths_gives_yll_from_the_dutch_and_the_eurostat_file(shared, folder):
    shutil.copy(shared / "samples/netherlands/weekly-deaths-70895ned.csv", folder)
    (folder / "netherlands.yaml").write_text(blocks("excess-deaths.md", "yaml")[0][1])
    for line in blocks("excess-deaths.md", "bash")[0][1].splitlines():
        said = cli(*shlex.split(line)[1:])
    results = dalyflow.read_results("results/netherlands")
    assert "excess deaths x" in said
    assert results.value("deaths") == approx(
        71_835 - results.expected_deaths.query("role == 'prediction'")["expected"].sum()
    )
    assert 10 < results.value("yll") / results.value("deaths") < 15
    sweden = yaml.safe_load(blocks("excess-deaths.md", "yaml")[1][1])
    results = dalyflow.estimate(sweden, {"eurostat": shared / "samples/eurostat/demo_r_mwk_ts.tsv"})
    assert results.row("yll")["lower"] > 0


@pytest.mark.slow
def test_the_page_on_inequalities_gives_its_figures_from_the_english_files(shared, folder):
    for path in (shared / "samples/england").glob("england_imd_*.csv"):
        shutil.copy(path, folder)
    (folder / "england.yaml").write_text(blocks("inequalities.md", "yaml")[0][1])
    cli(*shlex.split(blocks("inequalities.md", "bash")[0][1])[1:])
    page = (folder / "results/england/report.html").read_text("utf-8")
    figures = ("606.9", "205.0", "550.2", "154.1", "−396.0", "60,693", "3.57", "−1.18")
    assert [each for each in figures if each not in page] == []
    assert len(list(folder.glob("results/england/plots/deprivation_*.svg"))) == 4


@pytest.mark.slow
def test_the_page_on_causes_gives_its_figures_from_the_german_workbook(shared, folder):
    shutil.copy(shared / "samples/germany/destatis-2017.xlsx", folder)
    study, states = blocks("causes.md", "yaml")[1][1], blocks("yld-by-cause.md", "yaml")[0][1]
    (folder / "germany.yaml").write_text(study)
    said = "".join(cli(*shlex.split(line)[1:]) for line in blocks("causes.md", "bash")[0][1].splitlines())
    figures = ("932,272", "14,548,529", "11.2%", "recorded: 125,614", "received: 44,920", "final: 170,534")
    assert [each for each in figures if each not in said] == []
    (folder / "germany.yaml").write_text(study + states)
    cli("run", "germany.yaml")
    results = dalyflow.read_results("results/germany")
    assert results.value("daly", cause="Stroke") == approx(results.value("yll", cause="Stroke") + 200_000)
    assert results.value("daly", cause="Migraine") == approx(240_000, rel=1e-3)
    assert results.row("daly", cause="Ischaemic heart disease")["lacks_yld"] == "yes"


def test_the_page_on_causes_reads_a_register_and_a_table_of_prevalence(folder):
    (folder / "register.csv").write_text("died,sex,age,icd10\n2019-01-01,F,80,I21.9\n2019-12-31,F,80,I509\n")
    (folder / "prevalence.csv").write_text(
        "year,sex,age,icd10,condition,people\n2019,F,60+,M54.5,back,100\n2019,F,60+,M54.2,neck,50\n"
    )
    (folder / "weights.csv").write_text("condition,weight\nback,0.1\nneck,0.04\n")
    study, more = examples("causes.md")[0], examples("yld-by-cause.md")[1]
    results = dalyflow.estimate(study | more | {key: study[key] | more[key] for key in ("sources", "series")})
    assert results.value("deaths", cause="Ischaemic heart disease") == 2
    assert results.value("yld", cause="Back and neck pain") == approx(12)


def test_the_drawing_of_the_graph_is_current():
    drawn = runpy.run_path(str(PROJECT / "docs/draw_graph.py"))["page_with_graph"]()
    assert (PROJECT / "docs/developing.md").read_text("utf-8") == drawn, "run docs/regenerate.sh"


def test_the_files_and_formulas_that_the_developer_s_page_names_exist():
    text, package = (PROJECT / "docs/developing.md").read_text("utf-8"), PROJECT / "workflow/dalyflow"
    paths = re.findall(r"`([\w/]+/\w+\.py)`", text)
    folders = (PROJECT, package, package / "model")
    assert [path for path in paths if not any((folder / path).exists() for folder in folders)] == []
    for file, formula in re.findall(r"`(\w+\.py)`: `(\w+)`", text):
        assert f"def {formula}(" in (package / "formulas" / file).read_text("utf-8")


@posix_only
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


def anchors(path):
    """Those that GitHub makes of a page's headings."""
    prose = re.sub(r"```.*?```", "", path.read_text("utf-8"), flags=re.DOTALL)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in re.findall(r"(?m)^#+ (.*)", prose)}


@pytest.mark.parametrize(
    "page", ["README.md", "config/README.md", *(f"docs/{each.name}" for each in sorted(PROJECT.glob("docs/*.md")))]
)
def test_links_lead_somewhere(page):
    path, broken = PROJECT / page, []
    for file, anchor in re.findall(r"\]\((?!https://)([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
        target = path.parent / file if file else path
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{file}#{anchor}")
    assert broken == []


def test_pins_name_no_package_index():
    for path in PROJECT.glob("requirements*.txt"):
        assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ;.*)?", line) for line in path.read_text().splitlines())
