"""run.cmd under Wine, beside the same commands on Linux. windows/check prepares Wine and runs this."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest
from conftest import server  # noqa: F401 (a fixture)
from dalyflow.audit.agreement import comparable
from support import DEATHS, PROJECT, contents, dalyflow_process, write_study

STUDIES = ["australia", "belgium", "malaysia", "malta", "taiwan"]
SETUP, CHECKOUT = Path(os.environ["DALYFLOW_WINE"]), Path(os.environ["DALYFLOW_CHECKOUT"])
WINE = [PROJECT / "windows/wine", SETUP]
MIRROR = PROJECT.parent / "shared/mirror/latest"
AWKWARD = "Données de l'année (2020)"
TEXT = (".csv", ".html", ".json", ".md", ".svg", ".txt", ".yaml", "")


def on_drive_z(path):
    return "Z:" + str(path).replace("/", "\\")


def wine(*command, cwd, status=0, encoding="utf-8", **environment):
    done = subprocess.run(
        [*WINE, *command], cwd=cwd, env=os.environ | environment, input=b"", capture_output=True, timeout=1800
    )
    said = done.stdout.decode(encoding, "replace")
    assert done.returncode == status, said
    assert "Traceback" not in said, said
    return said


def windows(*arguments, **options):
    return wine("cmd", "/c", "run.cmd", *arguments, WINEPATH=on_drive_z(CHECKOUT), **options)


def linux(*arguments, cwd):
    done = dalyflow_process(*arguments, cwd=cwd)
    assert done.returncode == 0, done.stderr
    return done.stdout


@contextmanager
def another_program(*arguments, cwd):
    """windows/hold.py, which keeps a file open or a lock taken until its input ends."""
    command = [*WINE, CHECKOUT / ".venv/Scripts/python.exe", on_drive_z(CHECKOUT / "windows/hold.py"), *arguments]
    with subprocess.Popen(command, cwd=cwd, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "holding\n", process.communicate()[0]
        yield


def new_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("work") / AWKWARD
    folder.mkdir()
    return folder


def on_both(tmp_path_factory, *arguments):
    """The working folders of Windows and of Linux after the same command, which the two run side by side."""
    folders = new_folder(tmp_path_factory), new_folder(tmp_path_factory)
    command = [sys.executable, "-m", "dalyflow", *arguments]
    with subprocess.Popen(command, cwd=folders[1], stdout=subprocess.DEVNULL) as on_linux:
        windows(*(on_drive_z(each) if isinstance(each, Path) else each for each in arguments), cwd=folders[0])
    assert on_linux.returncode == 0
    return folders


def assert_same_results(folder, expected_folder):
    """The same files; every number to a relative 1e-9, or 1e-12 where it is zero but for rounding."""
    found, expected = contents(folder), contents(expected_folder)
    assert list(found) == list(expected)
    assert "burden.parquet" in found
    for name in [each for each in found if each.endswith(".parquet")]:
        tables = [comparable(pd.read_parquet(each / name), name) for each in (folder, expected_folder)]
        pd.testing.assert_frame_equal(*tables, rtol=1e-9, atol=1e-12, obj=f"{folder.name}/{name}")
    assert [name for name in found if Path(name).suffix in TEXT and b"\r" in found[name]] == []
    assert [name for name in found if name.endswith((".csv", ".txt", ".md")) and found[name] != expected[name]] == []


@pytest.fixture(scope="module", autouse=True)
def installed():
    assert "dalyflow 0." in windows("--version", cwd=CHECKOUT)


@pytest.fixture(scope="module")
def five_studies(tmp_path_factory):
    return on_both(tmp_path_factory, "run")


@pytest.fixture(scope="module")
def updated(tmp_path_factory):
    return on_both(tmp_path_factory, "update", "malaysia", "belgium", "--mirror", MIRROR)


@pytest.fixture
def own(tmp_path_factory):
    return new_folder(tmp_path_factory)


def test_the_checkout_has_the_same_bytes_but_for_run_cmd():
    for folder in ("config", "resources/bundled", "resources/reference"):
        assert contents(CHECKOUT / folder) == contents(PROJECT / folder)
    script = (CHECKOUT / "run.cmd").read_bytes()
    assert script.count(b"\r\n") == script.count(b"\n") > 0


def test_run_cmd_installs_once_and_hands_back_the_exit_status(own):
    assert "Installing" not in windows("no-such-command", cwd=own, status=2)
    assert "neither a study file" in windows("check", "no such study", cwd=own, status=1)


def test_run_cmd_says_when_there_is_no_python(own):
    shutil.copy(CHECKOUT / "run.cmd", own)
    (own / "bare.cmd").write_bytes(b"@set PYTHON=\r\n@run.cmd\r\n")
    assert "needs Python 3.11 or later" in wine("cmd", "/c", "bare.cmd", cwd=own, status=1)


def test_run_cmd_runs_the_tests_of_files_and_locks(own):
    assert " passed" in windows("test", "tests/system", "--numprocesses", "0", cwd=own)


@pytest.mark.parametrize("study", STUDIES)
def test_a_shipped_study_gives_the_numbers_of_linux(five_studies, study):
    assert_same_results(*(folder / "results" / study for folder in five_studies))


def test_linux_verifies_the_five_studies_of_windows(five_studies):
    assert linux("verify", cwd=five_studies[0]).count(": verified") == len(STUDIES)


def test_both_systems_give_the_code_the_same_checksum(five_studies):
    found, expected = (json.loads((each / "results/malta/provenance.json").read_bytes()) for each in five_studies)
    assert found["code"] == expected["code"]


def test_run_cmd_alone_runs_the_five_studies_and_finds_them_up_to_date(five_studies):
    assert windows(cwd=five_studies[0]).count("Up to date") == len(STUDIES)


def test_compare_gives_the_numbers_of_linux(five_studies):
    windows("compare", "malta", "taiwan", cwd=five_studies[0])
    linux("compare", "malta", "taiwan", cwd=five_studies[1])
    assert_same_results(*(folder / "results/comparison" for folder in five_studies))


@pytest.mark.parametrize("study", ["malaysia", "belgium"])
def test_an_update_gives_the_numbers_of_linux(updated, study):
    assert_same_results(*(folder / "results" / study for folder in updated))


def test_explain_traces_a_number(updated):
    assert "83,482" in windows("explain", "malaysia", "--measure", "yll", "--period", "2022", cwd=updated[0])


def test_an_update_downloads_from_a_server(own, server):  # noqa: F811
    server.answers["/deaths.csv"] = DEATHS.encode()
    write_study(own, None, sources={"register": {"url": f"{server.url}/deaths.csv"}})
    windows("update", "study.yaml", cwd=own)
    assert "nothing new" in windows("update", "study.yaml", cwd=own)
    assert [status for _, status in server.requests] == [200, 304]


def test_a_study_drafted_on_windows_runs_and_its_archive_moves_between_the_systems(own, tmp_path_factory):
    (own / "mes données").mkdir()
    (own / "mes données/décès.csv").write_text(DEATHS.replace("day", "date").replace(",n\n", ",deaths\n"), "utf-8")
    windows("init", "mes données\\décès.csv", "--output", "études\\décès.yaml", cwd=own)
    assert "100" in windows("check", "études\\décès.yaml", cwd=own)
    windows("run", "études\\décès.yaml", cwd=own)
    windows("pack", "décès", cwd=own)
    assert "décès: verified" in windows("verify", cwd=own)
    assert json.loads((own / "config/locks/décès.json").read_bytes())["sources"]["deaths"]["path"] == (
        "../mes données/décès.csv"
    )
    other = new_folder(tmp_path_factory)
    assert "décès: verified" in linux("verify", own / "archives/décès.zip", cwd=other)
    linux("run", own / "études/décès.yaml", cwd=other)
    linux("pack", "décès", cwd=other)
    assert "décès: verified" in windows("verify", on_drive_z(other / "archives/décès.zip"), cwd=own)


def test_a_study_may_be_on_another_drive(own):
    on_drive_c = SETUP / "prefix/drive_c/studies"
    on_drive_c.mkdir(exist_ok=True)
    write_study(on_drive_c)
    windows("run", "C:\\studies\\study.yaml", cwd=own)
    assert json.loads((own / "results/study/provenance.json").read_bytes())["study_folder"] == "C:/studies"


def test_a_result_that_is_open_in_excel_is_named_and_nothing_is_lost(own):
    windows("run", write_study(own, report={"csv": "excel-decimal-comma"}), cwd=own)
    (own / "results/study/notes.txt").write_text("mine")
    (own / "results/study/notes.txt").chmod(0o444)
    before = contents(own / "results/study"), contents(own / "config")
    (own / "deaths.csv").write_text(DEATHS.replace(",50", ",51"))
    with another_program("file", "results\\study\\tables.xlsx", cwd=own):
        assert "tables.xlsx is open in another program" in windows("update", "study.yaml", cwd=own, status=1)
    assert (contents(own / "results/study"), contents(own / "config")) == before
    assert "101" in windows("update", "study.yaml", cwd=own)
    assert contents(own / "vintages/study/1") == before[0]
    assert (own / "results/study/notes.txt").read_text() == "mine"
    assert list(own.glob("results/.*")) == []


def test_an_open_file_beside_the_results_is_named_too(five_studies):
    folder = five_studies[0]
    (folder / "results/index.html").unlink()
    with another_program("file", "results\\reproduction.csv", cwd=folder):
        said = windows("run", "malta", cwd=folder, status=1)
    assert "reproduction.csv: " in said
    assert "open in Excel" in said


@pytest.mark.parametrize(
    ("held", "wanted", "granted"),
    [
        ("shared", "shared", True),
        ("shared", "exclusive", False),
        ("exclusive", "shared", False),
        ("exclusive", "exclusive", False),
    ],
)
def test_only_shared_locks_go_together(own, held, wanted, granted):
    ask = [CHECKOUT / ".venv/Scripts/python.exe", on_drive_z(CHECKOUT / "windows/hold.py"), wanted, "lock"]
    with another_program(held, "lock", cwd=own):
        assert wine(*ask, cwd=own, status=0 if granted else 1).strip() == ("holding" if granted else "refused")
    wine(*ask, cwd=own)


@pytest.mark.parametrize(("code_page", "shown"), [("", "死亡 ≥ Łódź"), ("cp437", r"\u6b7b\u4ea1 ≥ \u0141ód\u017a")])
def test_no_code_page_breaks_the_output(own, code_page, shown):
    study = write_study(own, title="死亡 ≥ Łódź")
    assert shown in windows("run", study, cwd=own, encoding=code_page or "utf-8", PYTHONIOENCODING=code_page)
