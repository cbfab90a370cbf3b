"""The commands that read finished results."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Annotated

import typer

from dalyflow.cli_terminal import Folder, OneStudy, say, shown, working_in
from dalyflow.vocabulary.errors import quoted


def _strata(given: list[str], with_own_flags: Collection[str]) -> dict[str, str]:
    labels: dict[str, str] = {}
    for each in given:
        name, _, label = (part.strip() for part in each.partition("="))
        if not name or not label:
            raise typer.BadParameter(
                f"{quoted(each)} is not NAME=LABEL. Write, for example, vaccinated=yes.", param_hint="--stratum"
            )
        if name in with_own_flags:
            raise typer.BadParameter(f"{name} has a flag of its own. Use --{name}.", param_hint="--stratum")
        if labels.setdefault(name, label) != label:
            raise typer.BadParameter(f"{quoted(name)} is given two labels. Choose one.", param_hint="--stratum")
    return labels


def explain(
    study: OneStudy,
    measure: Annotated[str, typer.Option(help="deaths, cases, person_years, yll, yld or daly.")],
    period: Annotated[str | None, typer.Option(help="Needed if there are several.")] = None,
    sex: str = "all",
    age: str = "all",
    state: str = "all",
    region: str = "all",
    cause: Annotated[str | None, typer.Option(help="In a study with causes: one at any level. Default: all.")] = None,
    stratum: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=LABEL", help="One of the study's own strata. May be repeated. Default: all."),
    ] = None,
    scenario: str = "base",
    metric: Annotated[str, typer.Option(help="number, rate, annual_rate or standardised_rate.")] = "number",
    as_json: Annotated[bool, typer.Option("--json", help="Print everything, as JSON.")] = False,
    workdir: Folder = Path(),
) -> None:
    """Show where one number comes from."""
    from dalyflow.audit.explain import explanation
    from dalyflow.audit.explain_text import as_text
    from dalyflow.pipeline import keys

    wanted = {
        "scenario": scenario,
        "measure": measure,
        "period": period,
        "region": region,
        "sex": sex,
        "age": age,
        "state": state,
        "cause": cause,
        "metric": metric,
    }
    wanted |= _strata(stratum or [], wanted)
    with working_in(workdir, only_reads=True) as place:
        found = explanation(
            study, place, {key: label for key, label in wanted.items() if label is not None}, keys.code()["code"]
        )
        say(json.dumps(found, indent=1, allow_nan=False) if as_json else as_text(found))


def verify(
    studies: Annotated[
        list[str] | None,
        typer.Argument(metavar="[STUDY]...", help="Studies, or archives from pack. Default: all results."),
    ] = None,
    workdir: Folder = Path(),
) -> None:
    """Prove that results still follow from their inputs."""
    from dalyflow.pipeline.verifying import verify as verify_all

    with working_in(workdir, only_reads=True) as place:
        verify_all(studies or [], place, say)


def export(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A study that has results, or comparison.")],
    workdir: Folder = Path(),
) -> None:
    """Write tables for a journal, with the files that may be published."""
    from dalyflow.audit import exports
    from dalyflow.pipeline.plan import folder_of

    with working_in(workdir, only_reads=True) as place:
        folder, remarks = exports.export(study, place, folder_of)
        say(f"Wrote {shown(folder)}: {exports.WORD}, {exports.EXCEL}, and copies of the results to publish.")
        say("\n".join(remarks))


def pack(study: OneStudy, workdir: Folder = Path()) -> None:
    """Put results, study file and raw files into a zip, to verify, rebuild and cite."""
    from dalyflow.audit import archive_readme, archives
    from dalyflow.pipeline.plan import folder_of

    with working_in(workdir, only_reads=True) as place:
        path, has_own_text = archives.pack(study, place, folder_of)
        say(f"Wrote {shown(path)}. Anyone can check it with: dalyflow verify {shown(path)}")
        say(
            "It has your study file with its comments, so read those before you share it."
            if has_own_text
            else "Its study file was written out from the results, without comments: yours has changed or moved since"
            " the run, may hold a secret, or names its files in a way that could not be rewritten."
        )
        say(archive_readme.WARNING)
