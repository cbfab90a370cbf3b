"""The table that sets published figures beside computed ones."""

from dalyflow.vocabulary.schema import Column, Table

VERDICTS = ("reproduced", "consistent", "differs", "back-solved", "not-reproducible", "erratum")

REPRODUCTION = Table(
    "reproduction",
    "Each published figure beside the computed one.",
    [
        Column("study", "text", "The study's name."),
        Column("quantity", "text", "What the figure is."),
        Column("stratum", "text", "Which one."),
        Column("published", "number", "As printed.", optional=True),
        Column("published_lower", "number", "Its lower limit.", optional=True),
        Column("published_upper", "number", "Its upper limit.", optional=True),
        Column("computed", "number", "From this pipeline's results; for an erratum, the right value.", optional=True),
        Column("computed_lower", "number", "Its lower limit.", optional=True),
        Column("computed_upper", "number", "Its upper limit.", optional=True),
        Column(
            "class",
            "text",
            "A printed inputs, B public data, C back-solved, D not recomputable, E wrong.",
            allowed=tuple("ABCDE"),
        ),
        Column("tolerance", "number", "The gap allowed for the value, in its unit.", optional=True),
        Column("limit_tolerance", "text", "The gap allowed for each limit, if it is another."),
        Column("verdict", "text", ", ".join(VERDICTS) + ".", allowed=VERDICTS),
        Column(
            "agrees",
            "text",
            "Whether value and limits are within tolerance: yes, no, or empty.",
            allowed=("yes", "no", ""),
        ),
        Column("arithmetic", "flag", "The figure follows by arithmetic from printed numbers alone."),
        Column("basis", "text", "The weakest basis of the computed figure."),
        Column("note", "text", "Causes of gaps, and errata."),
        Column(
            "rests_on",
            "text",
            "The weakest among the computed figure's inputs: `public data`, the paper's `printed inputs`, a"
            " `chosen recipe` (chosen with the paper in view, or assumed), or a `back-solved input`.",
            since=2,
        ),
        Column("erratum", "text", "The id of the proven mistake that touches this figure, if any.", since=2),
        Column("few_deaths", "flag", "The computed figure uses a rate that rests on few deaths.", since=2),
    ],
)
