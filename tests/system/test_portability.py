"""What keeps files the same on Linux, Windows and macOS."""

import ast
import io
import ntpath
import sys
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest
from dalyflow.system import console, file_errors, paths
from dalyflow.system.locking import locked
from support import PROJECT, refused


def as_on_windows(monkeypatch, module, **more):
    monkeypatch.setattr(module, "sys", SimpleNamespace(platform="win32", **more))


def depends_on_the_system(call):
    """Whether a call reads or writes text in the system's encoding, or writes it with the system's line ends."""
    method, keywords = getattr(call.func, "attr", None), {each.arg for each in call.keywords}
    mode = call.args[0].value if call.args and isinstance(call.args[0], ast.Constant) else None
    if method == "write_text" or (method == "open" and mode in ("w", "a", "x")):
        return "newline" not in keywords and ast.unparse(call.func.value) != "log"  # no checksum covers a log
    return method == "read_text" and not call.args and "encoding" not in keywords


def test_no_text_file_depends_on_the_system_s_encoding_or_line_ends():
    found = [
        f"{path.name}, line {node.lineno}"
        for path in (PROJECT / "workflow").rglob("*.py")
        if "_text(" in (source := path.read_text("utf-8")) or ".open(" in source
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and depends_on_the_system(node)
    ]
    assert found == [], "write with system.files.write_text, and read with an encoding"


@pytest.mark.parametrize(
    ("path", "recorded"), [(r"C:\work\my data\a.csv", "../my data/a.csv"), (r"D:\data\a.csv", "D:/data/a.csv")]
)
def test_a_path_of_windows_is_recorded_with_slashes_also_across_drives(monkeypatch, path, recorded):
    monkeypatch.setattr(paths, "os", SimpleNamespace(sep="\\", path=ntpath))
    assert paths.as_recorded(PureWindowsPath(path), PureWindowsPath(r"C:\work\study")) == recorded


def test_files_are_listed_in_the_order_of_linux():
    listed = paths.in_order(map(PureWindowsPath, ["tables.xlsx", "burden", "tables/a", "SHA256SUMS"]))
    assert [each.as_posix() for each in listed] == ["SHA256SUMS", "burden", "tables/a", "tables.xlsx"]


def test_windows_forbids_the_names_of_devices_and_a_last_dot_or_space(monkeypatch):
    as_on_windows(monkeypatch, paths)
    names = ["AUX", "con.2021", "com1", "draft.", "draft ", "congo", "auxerre", "v1.2", "décès"]
    assert list(filter(paths.is_forbidden_here, names)) == names[:5]


@pytest.mark.parametrize(
    ("error", "way_on"),
    [
        (PermissionError(13, "Permission denied", "deaths.xlsx"), "open in Excel"),
        (FileNotFoundError(2, "No such file", "x" * 260), "too long for Windows"),
        (FileNotFoundError(2, "No such file", "deaths.xlsx"), "Check that it is there"),
    ],
)
def test_a_refusal_by_windows_comes_with_its_likely_cause(monkeypatch, error, way_on):
    as_on_windows(monkeypatch, file_errors)
    assert way_on in file_errors.in_words(error)


@pytest.mark.parametrize(("asked_for", "written"), [("", "é ≥\n".encode()), ("cp1252", b"\xe9 \\u2265\n")])
def test_redirected_output_on_windows_is_utf_8_unless_a_code_page_is_asked_for(monkeypatch, asked_for, written):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n")
    as_on_windows(monkeypatch, console, stdout=stream, stderr=None)
    monkeypatch.setitem(sys.modules, "win32api", SimpleNamespace(SetConsoleCtrlHandler=lambda *_: None))
    monkeypatch.setenv("PYTHONIOENCODING", asked_for)
    console.prepare()
    print("é ≥", file=stream, flush=True)
    assert stream.buffer.getvalue() == written


@pytest.mark.parametrize(("first_is_shared", "second_is_shared"), [(True, False), (False, True), (False, False)])
def test_an_exclusive_lock_goes_with_no_other(tmp_path, first_is_shared, second_is_shared):
    path = tmp_path / "lock"
    with locked(path, first_is_shared), refused("taken"), locked(path, second_is_shared, "taken"):
        pass
    with locked(path, True, "taken"), locked(path, True, "taken"):
        pass
