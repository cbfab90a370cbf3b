"""How much the choices matter: a study under every combination of a grid."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

import pandas as pd

from dalyflow.compare.aligning import Member
from dalyflow.compare.choices import NO_STATES, mixture_of
from dalyflow.compare.request import NONE, OWN, ChoiceGrid
from dalyflow.system import interruption, shipped
from dalyflow.vocabulary.errors import DalyflowError, did_you_mean, listing, quoted

GRID_CHOICES = tuple(ChoiceGrid.model_fields)


def refuse_unknown_life_tables(members: Sequence[Member], grid: dict[str, list[Any]]) -> None:
    """One that only some studies have is left out for the others. `national` is the role that methods use."""
    own = [name for each in members for name in (*each.study.file.life_tables, *each.study.base.settings.roles)]
    known = [*shipped.catalogue()["life_tables"], "national", *own]
    for name in [each for each in grid.get("life_table", []) if each not in known]:
        raise DalyflowError(
            f"--grid, life_table: no study has {quoted(name)}.{did_you_mean(name, known)} Choose from"
            f" {listing(dict.fromkeys(known))}."
        )


def specifications(member: Member, grid: dict[str, list[Any]], methods: dict[str, Any]) -> Iterator[dict[str, Any]]:
    donors = {name: mixture_of(member.study, method) for name, method in methods.items()}
    donors |= {OWN: member.own, NONE: {"acute": NO_STATES, "sequelae": NO_STATES}}
    roles = member.study.base.settings.roles
    for options in product(*grid.values()):
        interruption.check()
        mixture = dict(member.common)
        for choice, option in zip(grid, options, strict=True):
            holder = "discounting" if choice in ("discount_rate", "age_weighting") else choice
            value = roles.get(option, option) if choice == "life_table" else option
            mixture[holder] = (
                donors[option][choice] if choice in ("acute", "sequelae") else mixture[holder] | {choice: value}
            )
        with suppress(DalyflowError):  # the page counts the combinations that the data cannot follow
            for period, dalys in member.totals.dalys(mixture).items():
                named = dict.fromkeys(GRID_CHOICES, "") | {
                    c: f"{100 * o:g}%" if c == "discount_rate" else str(o).replace("True", "on").replace("False", "off")
                    for c, o in zip(grid, options, strict=True)
                }
                yield {"study": member.study.name, "period": period, **named, "value": dalys}


def influence(table: pd.DataFrame) -> Iterator[dict[str, Any]]:
    for (study, period), rows in table.groupby(["study", "period"], sort=False, observed=True):
        found = []
        for choice in [each for each in GRID_CHOICES if rows[each].nunique() > 1]:
            others = rows.groupby([each for each in GRID_CHOICES if each != choice], observed=True)["value"]
            varied = others.transform("size") > 1
            effects = (rows["value"] - others.transform("mean"))[varied].groupby(rows[choice], observed=True).mean()
            if len(effects):
                spread = (others.max() - others.min())[others.size() > 1].mean()
                found.append(
                    {
                        "study": study,
                        "period": period,
                        "choice": choice,
                        "range": spread,
                        "lowest": effects.idxmin(),
                        "highest": effects.idxmax(),
                    }
                )
        yield from sorted(found, key=lambda each: -each["range"])
