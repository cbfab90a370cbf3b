"""Replacing results where the system refuses a rename, as Windows does, or the process dies between two."""

import errno
import stat
from pathlib import Path

import pytest
from dalyflow.system import folders
from dalyflow.system.files import flush_to_disk, write_json
from support import DEATHS, cli, contents, refused, write_study


@pytest.fixture
def swap(tmp_path, monkeypatch):
    """New and old results, on a system that needs two renames."""
    monkeypatch.setattr(folders, "_swapped", lambda *_: False)
    for name in ("new", "results"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "table.csv").write_text(name)
    return tmp_path / "new", tmp_path / "results"


def refuse_renames(monkeypatch, is_refused):
    replace = Path.replace

    def unless_refused(source, target):
        if is_refused(source, target):
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", unless_refused)


def names_in(folder):
    return sorted(each.name for each in folder.iterdir())


def test_two_renames_leave_only_the_new_results_even_where_an_old_file_is_read_only(swap, tmp_path):
    (swap[1] / "table.csv").chmod(stat.S_IREAD)
    flush_to_disk(swap[1] / "table.csv")
    folders.move_in(*swap)
    assert (names_in(tmp_path), contents(swap[1])) == (["results"], {"table.csv": b"new"})


@pytest.mark.parametrize("failing", ["results", "new"])
def test_the_old_results_stay_when_either_rename_fails(swap, tmp_path, monkeypatch, failing):
    refuse_renames(monkeypatch, lambda source, target: source == tmp_path / failing != target)
    with refused("results cannot be replaced, and is left as it was"):
        folders.move_in(*swap)
    assert (names_in(tmp_path), contents(swap[1])) == (["new", "results"], {"table.csv": b"results"})


@pytest.mark.parametrize(("renames", "kept"), [(0, b"results"), (1, b"results"), (2, b"new")])
def test_the_next_run_finds_whole_results_after_a_kill_at_any_rename(swap, tmp_path, monkeypatch, renames, kept):
    done = iter(range(3))
    with monkeypatch.context() as killed:
        killed.setattr(folders, "_settle", lambda aside: None)
        killed.setattr(folders, "move", lambda source, target: next(done) < renames and source.replace(target))
        folders.move_in(*swap)
    assert swap[1].exists() == (renames != 1)
    folders.recover(tmp_path)
    assert (contents(swap[1]), list(tmp_path.glob(".*"))) == ({"table.csv": kept}, [])


def test_a_file_that_cannot_be_replaced_is_named_and_not_its_temporary_copy(tmp_path, monkeypatch):
    refuse_renames(monkeypatch, lambda *_: True)
    with pytest.raises(PermissionError) as raised:
        write_json(tmp_path / "lock.json", {})
    assert (raised.value.filename, names_in(tmp_path)) == (str(tmp_path / "lock.json"), [])


def test_an_open_workbook_is_named_before_the_lock_or_the_results_change(folder, monkeypatch):
    cli("run", write_study(folder))
    (folder / "results/study/~$tables.xlsx").write_text("Excel's note of who has it open")
    before = contents(folder / "results/study"), contents(folder / "config")
    refuse_renames(monkeypatch, lambda source, _: source.name.endswith("tables.xlsx"))
    said = cli("run", write_study(folder, DEATHS.replace(",50", ",51")), status=1)
    assert f"{Path('results/study/tables.xlsx')} is open in another program" in said
    assert (contents(folder / "results/study"), contents(folder / "config")) == before
    assert not (folder / "vintages").exists()
