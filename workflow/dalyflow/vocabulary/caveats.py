"""The caveats that travel with a number. Each is a flag of the results, and has the same words on every page."""

from typing import Any, NamedTuple


class Caveat(NamedTuple):
    field: str
    words: str
    """Beside a number."""
    meaning: str
    """In a footnote."""


CAVEATS = (
    Caveat("partial", "partial", "The data end before the period does. The figure is not scaled up."),
    Caveat("provisional", "provisional", "Late reports may still raise the figure."),
    Caveat("incomplete", "incomplete", "Some counts are blank, or lack this label, so the figure may be too low."),
    Caveat("few_deaths", "few deaths", "The rate rests on few recorded deaths, so chance alone can move it far."),
    Caveat("excess", "excess", "The deaths are those of all causes, less those expected."),
    Caveat(
        "not_certified",
        "not certified",
        "The deaths are not a count of death certificates: they are an excess, multiplied or modelled.",
    ),
    Caveat("stand_in", "stand-in", "An input was not available, and other data were used in its place."),
    Caveat("back_solved", "back-solved", "An input was solved backwards from a published result."),
    Caveat("given_yll", "YLL is given, not computed", "The study gives its YLL as a total."),
)
CAVEAT_FIELDS = tuple(each.field for each in CAVEATS)


def caveats_of(row: Any) -> list[Caveat]:
    """Of a row of any table of results. A partial period is provisional in any case."""
    found = [each for each in CAVEATS if getattr(row, each.field, False)]
    return [each for each in found if each.field != "provisional" or not getattr(row, "partial", False)]
