"""The commands that compute results, and the one that clears up after them."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dalyflow.cli_terminal import Folder, Mirror, say, shown, working_in
from dalyflow.vocabulary.errors import quoted

if TYPE_CHECKING:
    from dalyflow.pipeline.outcome import Outcome

_CORES = min(os.cpu_count() or 1, 4)

Studies = Annotated[
    list[str] | None, typer.Argument(metavar="[STUDY]...", help="Shipped names or YAML files.", show_default=False)
]
Cores = Annotated[int, typer.Option(min=1, help="Steps to run at once.")]
Profile = Annotated[str | None, typer.Option(help="slurm, or the folder of a Snakemake profile.")]
ByHand = Annotated[
    list[str] | None,
    typer.Option("--file", metavar="SOURCE=PATH", help="A file downloaded by hand, in place of a source's url."),
]
_NEEDS_ATTENTION = 3


def _by_hand(given: list[str] | None) -> dict[str, Path]:
    files: dict[str, Path] = {}
    for each in given or []:
        name, _, path = each.partition("=")
        if not name or not path or name in files:
            raise typer.BadParameter(
                f"{quoted(each)} is not SOURCE=PATH, or names its source twice. Write, for example, deaths=deaths.csv.",
                param_hint="--file",
            )
        files[name] = Path(path).expanduser().absolute()
    return files


def _conclude(outcome: "Outcome") -> None:
    plan = outcome.plan
    targets = (
        {name: study.target for name, study in plan.studies.items()}
        if not plan.comparison
        else {"comparison": "comparison"}
    )
    for name, target in targets.items():
        folder = plan.workdir.results / target
        if name in outcome.failed:
            continue
        if name not in plan.to_do and plan.update:
            say(f"{target}: nothing new. The results are unchanged.")
            continue
        others = [file for file in ("explore.html", "changes.md") if (folder / file).is_file()]
        files = ", ".join(shown(folder / file) for file in ["report.html", *others])
        say(
            f"{(folder / 'summary.txt').read_text('utf-8')}{'Wrote' if name in plan.to_do else 'Up to date:'} {files}\n"
        )
        if outcome.alarms(name):
            say(f"{target}: the data shrank or moved much since the results before. Read changes.md.\n")
        elif outcome.new_warnings(name):
            say(f"{target}: there are new warnings. Read changes.md.\n")
    for name, remarks in outcome.remarks.items():
        for sentence in dict.fromkeys([*remarks.concerns, *remarks.notes]):
            say(f"{name}: {sentence}")
    outcome.problems.raise_any()


def run(
    studies: Studies = None,
    workdir: Folder = Path(),
    mirror: Mirror = None,
    vintage: Annotated[int | None, typer.Option(help="Run an earlier vintage again, into results/STUDY@N.")] = None,
    cores: Cores = _CORES,
    profile: Profile = None,
    file: ByHand = None,
) -> None:
    """Compute results from the locked files. Default: every shipped study."""
    from dalyflow.pipeline import running
    from dalyflow.pipeline.options import Options

    if vintage is not None and len(studies or []) != 1:
        raise typer.BadParameter("name exactly one study", param_hint="--vintage")
    with working_in(workdir) as place:
        _conclude(running.run(studies or [], Options(place, cores, mirror, profile, _by_hand(file)), vintage))


def update(
    studies: Studies = None,
    workdir: Folder = Path(),
    mirror: Mirror = None,
    accept_changes: Annotated[
        bool, typer.Option("--accept-changes", help="Publish although the data shrank or moved much.")
    ] = False,
    cores: Cores = _CORES,
    profile: Profile = None,
    file: ByHand = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 3 if nothing failed, but a person must look.")
    ] = False,
) -> None:
    """Download the sources as they are now, compute, and say what changed."""
    from dalyflow.pipeline import running
    from dalyflow.pipeline.options import Options

    by_hand = _by_hand(file)
    with working_in(workdir) as place:
        outcome = running.update(studies or [], Options(place, cores, mirror, profile, by_hand), accept_changes)
        _conclude(outcome)
    if strict and outcome.needs_attention:
        say("A person must look: last-update.json says why.", error=True)
        raise typer.Exit(_NEEDS_ATTENTION)


def compare(
    studies: Studies = None,
    method: Annotated[str, typer.Option(help="A shipped method or a method file.")] = "recommended",
    against: Annotated[
        str | None, typer.Option(help="The method to split the gap from. Default: each study's own.")
    ] = None,
    period: Annotated[str | None, typer.Option(help="The period that the page leads with.")] = None,
    between: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="STUDY:PERIOD[:REGION] x2", help="Two populations whose gap to split."),
    ] = None,
    grid: Annotated[Path | None, typer.Option(help="A YAML file of the choices to combine.")] = None,
    standard: Annotated[str, typer.Option(help="The standard population.")] = "who-2000-2025",
    workdir: Folder = Path(),
    mirror: Mirror = None,
    cores: Cores = _CORES,
    profile: Profile = None,
) -> None:
    """Put studies under one method, and split their differences into causes."""
    from dalyflow.compare.request import request
    from dalyflow.pipeline import running
    from dalyflow.pipeline.options import Options

    with working_in(workdir) as place:
        asked = request(method, against, period, between, grid, standard)
        _conclude(running.run(studies or [], Options(place, cores, mirror, profile), comparison=asked))


def bundle(
    studies: Annotated[list[str], typer.Argument(metavar="STUDY...")], workdir: Folder = Path(), mirror: Mirror = None
) -> None:
    """Compute the monthly or weekly totals that ship in resources/bundled."""
    from dalyflow.pipeline.checking import bundle as bundle_study

    with working_in(workdir) as place:
        for study in studies:
            say(f"Wrote {shown(bundle_study(study, place, mirror))}")


def clean(
    workdir: Folder = Path(),
    delete: Annotated[bool, typer.Option("--delete", help="Remove what is listed.")] = False,
) -> None:
    """List the raw files and cached steps that no lock, result or vintage needs."""
    from dalyflow.pipeline.cleaning import clean as clean_up

    with working_in(workdir, only_reads=not delete) as place:
        clean_up(place, delete, say)
