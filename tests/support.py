"""Small invented studies, and ways to run them."""

import hashlib
import io
import os
import subprocess
import sys
from datetime import date
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import NamedTuple

import dalyflow
import pandas as pd
import pytest
import yaml
from dalyflow.cli import app
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.data import Data
from dalyflow.study.document import Document
from dalyflow.study.loading import parse_study
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.tidy.stage import tidy
from typer.testing import CliRunner

PROJECT = Path(__file__).resolve().parents[1]
FLAT = {"values": {"0": 10, "110": 10}}
"""A life table in which every death costs ten years."""
DEATHS = "day,age,sex,n\n2020-01-01,60-69,M,30\n2020-06-01,70-79,F,50\n2020-12-31,80+,F,20\n"
STUDY = {
    "title": "Test",
    "periods": {"from": 2020},
    "sources": {"register": {"path": "deaths.csv"}},
    "series": {"deaths": {"source": "register", "date": "day", "age": "age", "sex": "sex", "count": "n"}},
    "life_table": "gbd-2019",
    "age_at_death": "band-start",
}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell, signals or symbolic links")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's fork or resource limits")
WHOLE_2020 = {"value": 2020}


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" / ", "\n")), dtype=str, keep_default_na=False)


def estimate(data=None, **keys):
    """`data` has each source as CSV text, with ` / ` between rows."""
    return dalyflow.estimate(
        {"periods": [2020], "draws": 0, **keys}, {name: table(text) for name, text in (data or {}).items()}
    )


def compiled(data=None, **keys):
    """The model of the same study's scenario `base`."""
    frames = {name: table(text) for name, text in (data or {}).items()}
    content = {"title": "t", "periods": [2020], "sources": {name: {"path": name} for name in frames}, **keys}
    study = parse_study(Document(content, "study.yaml"), "study", Path())
    files = {name: SourceFile(frame, name, study.file.sources[name], date.today()) for name, frame in frames.items()}
    return CompiledScenario(study.base, Data(tidy(study, files).data()))


def read(tmp_path, content, source=None, **series):
    """One series from a file's bytes or text, as the tidy stage gives it."""
    path = tmp_path / "data.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.replace(" / ", "\n").encode())
    keys = {
        "title": "t",
        "periods": [2020],
        "life_table": "gbd-2019",
        "sources": {"file": {"path": "data.csv", **(source or {})}},
    }
    all_series = {"deaths": {"counts": 1}, "it": {"source": "file", **series}}
    study = parse_study(Document({**keys, "series": all_series}, "study.yaml"), "study", tmp_path)
    found = tidy(
        study, {"file": SourceFile(path, "data.csv", study.file.sources["file"], pd.Timestamp("2026-01-01").date())}
    )
    found.problems.raise_any()
    return found.series["it"].table, {each["code"]: each for each in found.findings}


def refused(pattern):
    return pytest.raises(dalyflow.DalyflowError, match=pattern)


def write_study(folder, rows=DEATHS, name="study", **changes):
    if rows is not None:
        (folder / "deaths.csv").write_text(rows, "utf-8")
    (folder / f"{name}.yaml").write_text(yaml.safe_dump(STUDY | changes, sort_keys=False, allow_unicode=True), "utf-8")
    return f"{name}.yaml"


def cli(*arguments, status=0):
    """The command line, in this process. Returns what it printed."""
    cores = ["--cores", "1"] if arguments[0] in ("run", "update", "compare") else []
    result = CliRunner().invoke(app, [*map(str, arguments), *cores], catch_exceptions=False)
    assert result.exit_code == status, result.output
    assert "Traceback" not in result.output
    return result.output


def dalyflow_process(*arguments, cwd, **environment):
    clean = {key: value for key, value in os.environ.items() if key not in ("XDG_CACHE_HOME", "MPLCONFIGDIR")}
    command = [sys.executable, "-m", "dalyflow", *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=clean | environment, capture_output=True, text=True, check=False, timeout=280
    )


def contents(folder, *endings):
    files = [path for path in sorted(folder.rglob("*")) if path.is_file() and (not endings or path.suffix in endings)]
    assert files
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


class Verbatim(NamedTuple):
    """An answer with just these headers and bytes, after which the server hangs up."""

    headers: dict
    body: bytes


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        answer = self.server.answers.get(self.path.partition("?")[0], 404)
        if isinstance(answer, list):
            answer = answer.pop(0) if len(answer) > 1 else answer[0]
        if callable(answer):
            answer(self)
            return
        if isinstance(answer, Verbatim):
            head = "".join(f"{name}: {value}\r\n" for name, value in answer.headers.items())
            self.wfile.write(f"HTTP/1.1 200 OK\r\nConnection: close\r\n{head}\r\n".encode() + answer.body)
            return
        tag = f'"{hashlib.sha256(answer).hexdigest()}"' if isinstance(answer, bytes) else "none"
        status = answer if isinstance(answer, int) else 304 if self.headers.get("If-None-Match") == tag else 200
        self.server.requests.append((self.path, status))
        self.send_response(status)
        self.send_header("ETag", tag)
        if status >= 429:
            self.send_header("Retry-After", "0")
        body = b"" if status != 200 else answer if isinstance(answer, bytes) else DEATHS.encode()[:40]
        self.send_header("Content-Length", str(len(body) + 50 * isinstance(answer, str)))
        self.end_headers()
        self.wfile.write(body)
        if answer == "stall":
            self.wfile.flush()
            self.server.release.wait(10)
