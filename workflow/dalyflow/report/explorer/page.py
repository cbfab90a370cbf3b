"""Writing explore.html: the rows, their words, the scripts in browser/ and plotly.js, in one file."""

import base64
import hashlib
import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pandas as pd

from dalyflow.publishable.table import Publishable
from dalyflow.report import answer, pages
from dalyflow.report.contents import Contents
from dalyflow.report.drawing import COLOURS
from dalyflow.report.explorer.choices import Wording, dimensions_of, packed_dimensions
from dalyflow.report.explorer.columns import bytes_a_row, packed_figures
from dalyflow.report.explorer.region_map import region_map
from dalyflow.report.explorer.rows import is_half_a_daly, within_limit
from dalyflow.report.paper.inputs import standard_in_words
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.caveats import CAVEATS
from dalyflow.vocabulary.dimensions import AGE, CAUSE, PERIOD, REGION
from dalyflow.vocabulary.errors import DalyflowError
from dalyflow.vocabulary.tables import METRICS

FILE = "explore.html"
MOST_DATA_BYTES = 12 * 2**20
"""With this much, the page still opens in a few seconds on a phone."""
_BROWSER = Path(__file__).parent / "browser"
_SCRIPTS = """
    numbers results words caveats contents views_of_people views_of_causes views_of_models views
    charts bars lines areas controls table details downloads address main
"""
"""They are joined into one module, in this order."""
_RATES_OF_A_COMPARISON = {
    "rate": "per 100,000 in the period",
    "annual_rate": "per 100,000 a year",
    "standardised_rate": "per 100,000 a year, standardised",
}


def _as_allowed(script: bytes) -> str:
    """For the Content-Security-Policy, which lets no other script run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script).digest()).decode('ascii')}'"


@cache
def _scripts() -> tuple[bytes, str]:
    """As HTML, and as the policy names them. Importing plotly's Python would take longer than writing the page."""
    package = find_spec("plotly")
    file = Path(package.origin).parent / "package_data" / "plotly.min.js" if package and package.origin else None
    if not file or not file.is_file():
        raise DalyflowError(
            f"{FILE} needs plotly.min.js from the package plotly, which is missing. Reinstall dalyflow."
        )
    own = b"\n".join((_BROWSER / f"{name}.js").read_bytes() for name in _SCRIPTS.split())
    # A browser hashes a script after it has made its line ends alike.
    library, own = (each.replace(b"\r\n", b"\n") if b"\r" in each else each for each in (file.read_bytes(), own))
    html = b'<script>%b</script>\n<script type="module">%b</script>\n' % (library, own)
    return html, f"{_as_allowed(library)} {_as_allowed(own)}"


def _write(
    publishable: Publishable, rows: pd.DataFrame, wording: Wording, about: dict[str, Any], out: Path, **on_page: Any
) -> None:
    strata, language = publishable.strata, wording.language
    rows = rows[~is_half_a_daly(rows)]
    rows, too_large = within_limit(rows, strata, int(MOST_DATA_BYTES / bytes_a_row(rows, dimensions_of(strata))))
    data = {
        **about,
        "title": on_page["title"],
        "graveWarnings": on_page["grave"],
        "dimensions": packed_dimensions(rows, strata, wording),
        "caveats": [each._asdict() for each in CAVEATS],
        "phrases": dict(language.phrases),
        "names": list(language.names),
        "marks": {"decimal": language.decimal, "thousands": language.thousands},
        "colours": COLOURS,
        "hideBelow": publishable.hide_below,
        "intervalsWithheld": sorted(publishable.intervals_withheld),
        "leavesOut": bool(publishable.left_out or too_large),
        **packed_figures(rows),
    }
    scripts, allowed = _scripts()
    page = pages.render(
        "explorer",
        **on_page,
        say=language.text,
        allowed_scripts=allowed,
        left_out=publishable.left_out,
        too_large=too_large,
        most_mebibytes=MOST_DATA_BYTES // 2**20,
        protects_counts=publishable.hide_below and not about["isComparison"],
    )
    # Without a `<`, no label can end the element that holds it.
    as_json = json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    before, end_of_body, after = page.encode().rpartition(b"</body>")
    with (out / FILE).open("wb") as file:
        element = b'<script type="application/json" id="data">%b</script>\n' % as_json.encode()
        file.writelines([before, element, scripts, end_of_body, after])


def _without_ages_not_studied(contents: Contents) -> pd.DataFrame:
    """In a study of deaths under 75, a zero for older people would be untrue."""
    rows = contents.publishable.rows
    left_out = set(rows[AGE][rows["scenario"] == BASE].unique()) - {ALL, *contents.labels(AGE)}
    return rows[~(rows[AGE].isin(left_out) & (rows["estimate"] == 0))] if left_out else rows


def write_study_explorer(contents: Contents, cautions: list[str], out: Path) -> None:
    """`cautions` are those of the report."""
    study, hierarchy = contents.study, contents.model.stratification.causes
    causes = hierarchy.causes if hierarchy else ()
    orders = {name: contents.labels(name) for name in (REGION, *contents.strata)}
    orders |= {CAUSE: [each.name for each in causes], "scenario": list(study.scenarios)}
    about = {
        "isComparison": False,
        "defaults": {"measure": contents.lead, PERIOD: contents.headline, "scenario": BASE},
        "rateWords": {metric: contents.rate_words(metric) for metric in METRICS if metric != "number"},
        "causes": [{"name": each.name, "parent": each.parent, "ranked": each.ranked} for each in causes],
        "scenarios": [
            {
                "name": name,
                "description": each.settings.description,
                "standard": standard_in_words(each),
                "intervals": each.settings.intervals,
            }
            for name, each in study.scenarios.items()
        ],
        "csvStyle": study.file.report.csv,
        "map": region_map(contents, contents.publishable.rows[REGION].unique()),
    }
    _write(
        contents.publishable,
        _without_ages_not_studied(contents),
        Wording(contents.language, {REGION: study.file.report.region_label}, orders),
        about,
        out,
        title=study.file.title,
        cautions=cautions,
        grave=list(answer.grave_warnings(contents)),
    )


def _most_shared(rows: pd.DataFrame, dimension: str, in_order_of_preference: list[str]) -> str:
    """The label that most studies have."""
    studies = rows["study"].groupby(rows[dimension], observed=True).nunique()
    return max(in_order_of_preference, key=lambda label: studies.get(label, 0))


def write_comparison_explorer(
    publishable: Publishable, title: str, cautions: list[str], out: Path, standard: str = ""
) -> None:
    """The rows are those of several studies, each as `own` and under the common method."""
    rows, wording = publishable.rows[~is_half_a_daly(publishable.rows)], Wording()
    common = next((each for each in wording.in_order("scenario", rows) if each != "own"), "own")
    whole = rows[(rows["scenario"] == common) & ~rows["partial"]]
    measure = _most_shared(whole, "measure", wording.in_order("measure", rows))
    whole = whole[whole["measure"] == measure]
    period = _most_shared(whole, PERIOD, wording.in_order(PERIOD, rows)[::-1])
    # Counts mostly compare the sizes of populations.
    metric = _most_shared(whole[whole[PERIOD] == period], "metric", ["standardised_rate", "rate", "number"])
    leading = whole[(whole[PERIOD] == period) & (whole["metric"] == metric)]
    study = _most_shared(leading, "study", wording.in_order("study", rows))
    of_standard = f" Rates are standardised to {standard}." * bool(standard)
    about = {
        "isComparison": True,
        "defaults": {"study": study, "measure": measure, "metric": metric, PERIOD: period, "scenario": common},
        "rateWords": _RATES_OF_A_COMPARISON,
        "causes": [],
        "scenarios": [
            {"name": common, "description": "The method that all studies share here." + of_standard},
            {"name": "own", "description": "Each study's own method. Results under it are not comparable."},
        ],
        "csvStyle": "plain",
        "map": None,
    }
    _write(publishable, rows, wording, about, out, title=title, cautions=cautions, grave=[])
