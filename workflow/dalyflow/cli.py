"""The command line, and its commands for writing a study.

Commands import what they need when they run, so that --help is quick.
"""

import atexit
import gc
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from dalyflow import __version__
from dalyflow.cli_computing import bundle, clean, compare, run, update
from dalyflow.cli_results import explain, export, pack, verify
from dalyflow.cli_terminal import Folder, Mirror, OneStudy, say, shown, working_in
from dalyflow.system import console, interruption
from dalyflow.vocabulary.errors import DalyflowError

app = typer.Typer(rich_markup_mode=None, pretty_exceptions_enable=False, add_completion=False, no_args_is_help=True)


def _version(wanted: bool) -> None:
    if wanted:
        say(f"dalyflow {__version__}")
        raise typer.Exit


@app.callback()
def about(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """From public surveillance files to disability-adjusted life years."""


def _in_a_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def _ask(question: str, options: Sequence[str]) -> int | None:
    say("\n".join([question, *(f"  {number}. {option}" for number, option in enumerate(options, 1))]))
    while True:
        answer = typer.prompt(
            "Its number, or Enter to choose later in the file", default="", show_default=False
        ).strip()
        if answer in ("", *map(str, range(1, len(options) + 1))):
            return int(answer) - 1 if answer else None


def init(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Deaths first; then population, cases or occupancy.")
    ],
    workdir: Folder = Path(),
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Default: the first file's name, with .yaml.")
    ] = None,
) -> None:
    """Draft a study file from data files, and show the deaths that it gives."""
    from dalyflow.pipeline.checking import check as check_study
    from dalyflow.tidy.draft.writing import what_it_gives, write_draft

    with working_in(workdir, only_reads=True) as place:
        path, drafted = write_draft(files, place.root, output, _ask if _in_a_terminal() else None)
        say(f"Wrote {shown(path)}. Read the lines marked GUESS, then run it with `dalyflow run`.\n")
        for text in what_it_gives(drafted):
            say(f"{text}\n")
        try:
            check_study(str(path), place, None, say)
        except DalyflowError as error:
            say(f"\nBefore it runs, settle this in the draft:\n{error}")


def check(study: OneStudy, workdir: Folder = Path(), mirror: Mirror = None) -> None:
    """Show what a study's files are understood to say, and all problems."""
    from dalyflow.pipeline.checking import check as check_study

    with working_in(workdir, only_reads=True) as place:
        check_study(study, place, mirror, say)


def cause_list(
    name: Annotated[str, typer.Argument(help="A shipped list.")] = "who-ghe", workdir: Folder = Path()
) -> None:
    """Write a shipped list of causes and its rules as CSV files, to edit."""
    from dalyflow.study.cause_lists import copy_shipped_list

    with working_in(workdir, only_reads=True) as place:
        say(copy_shipped_list(name, place.root))


def schema(
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the keys as a reference page.")] = False,
    workdir: Folder = Path(),
) -> None:
    """Print the JSON schema of a study file, for editors."""
    from dalyflow.study import json_schema

    print(json_schema.as_markdown() if markdown else json_schema.as_json(), end="")


def snakefile(workdir: Folder = Path()) -> None:
    """Print the Snakefile's path, to include it in a workflow of your own."""
    from dalyflow.system import shipped

    print(shipped.SNAKEFILE.as_posix())


_IN_THE_ORDER_OF_WORK = (init, check, run, update, compare, explain, verify, export, pack, clean)
for _command in (*_IN_THE_ORDER_OF_WORK, bundle, cause_list, schema, snakefile):
    app.command()(_command)


def _interrupt(*_: Any) -> None:
    interruption.requested.set()
    raise KeyboardInterrupt


def main() -> None:
    signal.signal(signal.SIGINT, _interrupt)
    console.prepare()
    atexit.register(gc.freeze)  # Python would otherwise look through every library's objects as it ends
    app(prog_name="dalyflow")
