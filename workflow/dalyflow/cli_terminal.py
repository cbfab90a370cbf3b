"""What all commands share: their options, their way of printing, and their hold on the working folder."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dalyflow.system.file_errors import in_words
from dalyflow.vocabulary.errors import DalyflowError

if TYPE_CHECKING:
    from dalyflow.sources.workdir import Workdir

OneStudy = Annotated[str, typer.Argument(metavar="STUDY", help="A shipped name or a YAML file.")]
Folder = Annotated[Path, typer.Option("--workdir", help="The only folder that is written to.")]
Mirror = Annotated[str | None, typer.Option(metavar="DIR_OR_URL", help="Holds https://host/path at host/path.")]


def say(text: str, error: bool = False) -> None:
    """Control characters in users' text must not steer the terminal."""
    print("".join(c if c.isprintable() or c == "\n" else " " for c in text), file=sys.stderr if error else sys.stdout)


def shown(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


@contextmanager
def working_in(folder: Path, only_reads: bool = False) -> Iterator["Workdir"]:
    from dalyflow.pipeline.steps import collect_garbage_seldom
    from dalyflow.sources.workdir import Workdir

    collect_garbage_seldom()
    workdir = Workdir(folder.resolve())
    try:
        with workdir.reading() if only_reads else workdir.exclusive():
            yield workdir
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise typer.Exit(1) from None
    except (DalyflowError, OSError) as error:
        say(f"Error: {in_words(error) if isinstance(error, OSError) else error}", error=True)
        raise typer.Exit(1) from None
