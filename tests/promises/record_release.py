"""Record what version 0.1.0 (commit d6d34f4) wrote and accepted. Run it with that version and no later one:

    git worktree add ../release d6d34f4
    PYTHONPATH=../release/workflow .venv/bin/python tests/promises/record_release.py

It writes working-folder.zip, result-columns.json and study-keys.txt beside itself.
"""

import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import pandas as pd
from invented_town import WORKING_FOLDER, publish_register, write_studies
from schema_keys import key_paths

HERE = Path(__file__).parent
LEFT_OUT = (".snakemake/", ".dalyflow/")
"""Cached steps and logs, which users are told not to keep, and which hold the folder's own path."""


def dalyflow(*arguments, cwd):
    command = [sys.executable, "-m", "dalyflow", *arguments]
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def work_in(folder):
    """The first edition of the register becomes vintage 1, and the second the current results."""
    write_studies(folder)
    for edition in ("first", "second"):
        publish_register(folder.parent / "mirror", edition)
        dalyflow("update", "town.yaml", "--mirror", "../mirror", cwd=folder)
    dalyflow("run", "ageing.yaml", cwd=folder)
    dalyflow("compare", "town.yaml", "--between", "town:2020", "town:2021", "--grid", "grid.yaml", cwd=folder)
    dalyflow("pack", "town", cwd=folder)
    dalyflow("pack", "ageing", cwd=folder)
    dalyflow("verify", cwd=folder)


def write_zip(folder):
    with zipfile.ZipFile(WORKING_FOLDER, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder).as_posix()
            if path.is_file() and not name.startswith(LEFT_OUT):
                assert folder.parent.name.encode() not in path.read_bytes(), f"{name} holds the folder's path"
                archive.write(path, name)


def write_columns(results):
    tables = sorted([*results.glob("town/*.parquet"), *results.glob("comparison/*.parquet")])
    columns = {path.relative_to(results).as_posix(): " ".join(pd.read_parquet(path).columns) for path in tables}
    (HERE / "result-columns.json").write_text(json.dumps(columns, indent=1) + "\n", "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary) / "work"
        folder.mkdir()
        work_in(folder)
        write_zip(folder)
        write_columns(folder / "results")
        keys = key_paths(json.loads(dalyflow("schema", cwd=folder)))
        (HERE / "study-keys.txt").write_text("".join(f"{key}\n" for key in sorted(keys)), "utf-8")
