"""An invented study with something of everything, and a reader of its explorer."""

import csv
import io
import itertools
import json
import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

import numpy as np
from conftest import needs
from dalyflow.publishable.rounding import rounded
from dalyflow.report.numbers import with_interval
from playwright.sync_api import sync_playwright
from support import cli, write_study

MARKUP = "<b>Bites</b> & <a href='//x'>%{y}</a> </script>"
SHELL = '=West\'s "end" $HOME `id` \\!'
"""Labels that HTML, Plotly, a spreadsheet or a shell would act on."""
REGIONS = ["North", SHELL, "Île d'Est", "Far isle"]
CAUSES = f"""name,parent,icd10
Circulation,,
Heart,Circulation,I00-I59
Stroke,Circulation,I60-I99
"{MARKUP}",,X20-X29
Virus,,U07
"""


def as_csv(header, rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header.split(), *rows])
    return text.getvalue()


def square(west, south, side=1.0):
    """Anticlockwise, as RFC 7946 asks."""
    return [[west + side * x, south + side * y] for x, y in [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]]


def feature(*rings, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": list(rings)}}


def geojson(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def run_study(folder, **keys):
    """Nobody dies of the virus in 2020, only it has YLD, and the data end in the middle of 2022."""
    days, sexes, ages = ["2020-01-01", "2021-03-01", "2022-06-30"], ["male", "female"], ["0-59", "60+"]
    cells = itertools.product(days, REGIONS, sexes, ages, ["I21", "I63", "X23", "U07.1"], ["yes", "no"])
    deaths = [
        (*cell, (1 if cell[1] == "Far isle" else 3 + n * 7 % 11) * (1 + 2 * (cell[3] == "60+")))
        for n, cell in enumerate(cells)
        if (cell[0], cell[4]) != (days[0], "U07.1") and (cell[1] != "Far isle" or cell[2:5] == ("male", "0-59", "I21"))
    ]
    people = itertools.product([2020, 2021, 2022], REGIONS, sexes, ages)
    cases = itertools.product(days, REGIONS, sexes, ages)
    files = {
        "list.csv": CAUSES,
        "people.csv": as_csv(
            "year region sex age n", [(*cell, 9000 + 700 * (n % 13)) for n, cell in enumerate(people)]
        ),
        "cases.csv": as_csv("day region sex age icd n", [(*c, "U07.1", 900 + 31 * n) for n, c in enumerate(cases)]),
        "shapes.geojson": geojson(
            feature(square(4, 51), square(4.4, 51.4, 0.2), name="north", number=1),
            feature(square(3.5, 50)[::-1], name=SHELL, number=2),
            feature(square(4.5, 50), name="Île d'Est", number=3),
            feature(square(5, 51, 0.5), name="Abroad", number=4),
        ),
    }
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    columns = {"region": "region", "sex": "sex", "age": "age", "count": "n"}
    study = {
        "title": f"Test {MARKUP}",
        "periods": [2020, 2021, 2022],
        "age_bands": [0, 60],
        "draws": 100,
        "sources": {
            "register": {"path": "deaths.csv"},
            "people": {"path": "people.csv"},
            "cases": {"path": "cases.csv"},
            "shapes": {"path": "shapes.geojson", "publisher": "The Survey"},
        },
        "series": {
            "deaths": {"source": "register", "date": "day", "cause": "icd", "strata": {"view": "view"}, **columns},
            "cases": {"source": "cases", "date": "day", "cause": "icd", **columns},
            "population": {"source": "people", "date": "year", **columns},
        },
        "cause_list": "list.csv",
        "states": {
            "fever": {"cases": "cases", "duration": "10 days", "weight": {"value": 0.05, "ci": [0.03, 0.08]}},
            "lopsided": {"cases": "cases", "duration": "20 days", "weight": {"value": 0.1, "range": [0.09, 0.9]}},
        },
        "scenarios": {"midpoint": {"age_at_death": "midpoint"}},
    }
    report = {"map": {"source": "shapes"}, **keys.pop("report", {})}
    write_study(folder, as_csv("day region sex age icd view n", deaths), **study | keys, report=report)
    cli("run", folder / "study.yaml", "--workdir", folder)
    return folder / "results" / "study"


class Reader:
    """Uses the page as a person does, and collects its errors and requests."""

    def __init__(self, page):
        self.page, self.troubles = page, []
        page.set_default_timeout(20_000)
        page.on("console", lambda message: self.troubles.append(message.text) if message.type == "error" else None)
        page.on("pageerror", lambda error: self.troubles.append(error))
        page.on("request", self._asked)

    def _asked(self, request):
        if not request.is_navigation_request() and not request.url.startswith("blob:"):
            self.troubles.append(request.url)

    def _settled(self):
        self.page.wait_for_selector("main[aria-busy=false]")
        assert self.troubles == []
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        return self

    def open(self, folder, **address):
        self.page.goto(f"{(folder / 'explore.html').as_uri()}#{urlencode(address)}")
        return self._settled()

    def view(self, name):
        self.page.dispatch_event(f"#views [value={name}]", "click")
        return self._settled()

    def choose(self, title, words):
        self.select(title).select_option(label=words)
        return self._settled()

    def select(self, title):
        return self.page.get_by_label(title, exact=True).filter(visible=True)

    def offered(self, title):
        return self.select(title).evaluate("list => [...list.options].filter(o => !o.disabled).map(o => o.text.trim())")

    def _each(self, selector, script):
        return self.page.eval_on_selector_all(selector, f"all => all.map(each => {script})")

    def views(self):
        return self._each("#views button", "each.value")

    def text(self, selector):
        return self.page.text_content(selector)

    def table(self):
        headings, *rows = self._each("#table tr", "[...each.cells].map(cell => cell.textContent)")
        return [dict(zip(headings, row, strict=True)) for row in rows]

    def figures(self):
        """By the key of each row of the table: its number and its interval, as printed."""
        script = "[each.dataset.key, ...['button', '.interval'].map(s => each.querySelector(s)?.textContent ?? '')]"
        return {key: tuple(texts) for key, *texts in self._each("#table tbody tr", script)}

    def drawn(self):
        """By key, the figure that Plotly was given."""
        script = """chart => chart.data.flatMap(trace => (trace.customdata ?? []).map((key, at) =>
            [key, (trace.values ?? trace.z ?? (trace.orientation === 'h' ? trace.x : trace.y))[at]]))"""
        return dict(self.page.eval_on_selector("#chart", script))

    def download(self, kind):
        with self.page.expect_download() as started:
            self.page.dispatch_event(f"#save-{kind}", "click")
        content = Path(started.value.path()).read_bytes()
        assert self.troubles == []
        return content

    def csv(self):
        return list(csv.DictReader(io.StringIO(self.download("csv").decode())))


@contextmanager
def reading(width=390):
    """Run studies first: Snakemake cannot run beside Playwright's event loop."""
    program = needs(shutil.which("chromium"), "Chromium; on Debian, apt-get install chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield Reader(browser.new_page(viewport={"width": width, "height": 900}))


def assert_shows_burden(reader, burden, is_rounded=False):
    """The view's CSV file, table and chart hold the rows of `burden` that its address asks for."""
    address = {name.removeprefix("stratum."): label for name, label in parse_qsl(reader.page.url.split("#view=")[1])}
    rows, table, drawn = reader.csv(), reader.figures(), reader.drawn()
    dimensions = list(rows[0])[: list(rows[0]).index("estimate")]
    wanted = {name: {row[name].removeprefix("'") for row in rows} for name in dimensions}
    burden = burden[burden[dimensions].isin(wanted).all(axis=1)].set_index(dimensions).to_dict("index")
    with_rows = [key for key, (number, _) in table.items() if number not in ("not computed", "no burden", "no result")]
    assert drawn and set(drawn) <= set(with_rows)
    for row, key in zip(rows, with_rows, strict=True):
        labels = {name: row[name].removeprefix("'") for name in dimensions}
        assert all(
            label in json.loads(key) or label == address.get(name, "all")
            for name, label in labels.items()
            if name != "study"
        )
        assert set(json.loads(key)) <= set(labels.values())
        if row["hidden"] == "true":
            assert table[key] == ("hidden", "") and {row[name] for name in ("estimate", "lower", "upper", "value")} == {
                ""
            }
            assert not drawn.get(key)
            continue
        true = burden[tuple(labels.values())]
        estimate = true["mean" if row["is_mean"] == "true" else "value"]
        expected = [estimate, true["lower"], true["upper"], true["value"]]
        expected = [rounded(each) if is_rounded and each == each else each for each in map(float, expected)]
        found = [float(row[name] or "nan") for name in ("estimate", "lower", "upper", "value")]
        np.testing.assert_array_equal(found, expected)
        printed = with_interval(*expected[:3]).removesuffix(")").partition(" (")
        assert (table[key][0].rstrip("‡†*"), table[key][1]) == (printed[0], printed[2])
        assert [row[name] for name in ("partial", "few_deaths")] == [
            str(true[n]).lower() for n in ("partial", "few_deaths")
        ]
        assert ("‡" in table[key][0], "†" in table[key][0]) == (row["is_mean"] == "true", true["few_deaths"])
        is_group = "view=treemap" in reader.page.url and drawn.get(key) == 0
        assert is_group or drawn.get(key, expected[0]) == expected[0]
