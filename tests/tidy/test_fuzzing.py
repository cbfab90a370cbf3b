"""Whatever a file holds, reading it ends in counts or in a DalyflowError.

Each input has its own seed. DALYFLOW_FUZZ_ROUNDS=50 tries fifty times as many.
"""

import os
import random
from datetime import date

import pytest
from dalyflow import DalyflowError
from dalyflow.study.document import Document
from dalyflow.study.loading import parse_study
from dalyflow.study.source import Source
from dalyflow.tidy.draft.writing import as_yaml, draft, what_it_gives
from dalyflow.tidy.formats.counting import count_rows
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.tidy.stage import tidy
from invented_files import FORMATS, WORKBOOKS, Failed, Formula, Marked, Merged, eurostat, members_of, zipped

ROUNDS = int(os.environ.get("DALYFLOW_FUZZ_ROUNDS", "1"))
DAYS = ["2020-03-01", "2020-03-02", "2020-03-04"]
LONG = [["day", "age", "sex", "value"]] + [
    [day, age, sex, 3 + 7 * n + len(age) + ord(sex) % 5]
    for n, day in enumerate(DAYS)
    for age in ("0-64", "65+")
    for sex in "MF"
]
LONG_KEYS = {"date": "day", "age": "age", "sex": "sex", "count": "value"}
PEOPLE = [["id", "died", "born", "age", "unit", "place"]] + [
    [f"p{n}", DAYS[n % 3], f"19{40 + n}-05-17", 79 - n, "months" if n == 4 else "years", "NS"[n % 2]] for n in range(6)
]
WEEKS = [["year", "week", "place", "from", "width", "n"]] + [
    [2020, week, "North", first, width, week + first] for week in (1, 2, 53) for first, width in ((0, 65), (65, "+"))
]
WIDE = [
    ["month", "Male 0-64", "Male 65+", "Female 0-64", "Female 65+"],
    ["2020-01", 1, 20, 3, 40],
    ["2020-02", 5, 60, 7, 80],
]
YEARS = [["place", "sex", "2019", "2020"], ["N", "M", 5, 6], ["", "F", 7, 9], ["S", "M", 2, 4], ["", "F", 1, 3]]
LAYOUTS = {
    "long": (LONG, LONG_KEYS),
    "cumulative": (LONG, LONG_KEYS | {"cumulative": True}),
    "stock": (LONG, LONG_KEYS | {"kind": "stock", "blank": "zero"}),
    "compared": (
        LONG,
        LONG_KEYS | {"where": {"age": {"at_least": 65}, "day": {"at_most": DAYS[1]}, "sex": {"not": "M"}}},
    ),
    "line list": (PEOPLE, {"date": "died", "id": "id", "strata": {"home": "place"}, "where": {"age": {"at_most": 77}}}),
    "born": (PEOPLE, {"date": "died", "age": {"born": "born"}, "region": "place"}),
    "unit": (PEOPLE, {"date": "died", "age": {"column": "age", "unit": "unit"}}),
    "weeks": (
        WEEKS,
        {"date": {"year": "year", "week": "week"}, "age": {"column": "from", "width": "width"}, "count": "n"},
    ),
    "wide": (WIDE, {"date": "month", "wide": ["Male *", "Female *"]}),
    "wide years": (YEARS, {"region": "place", "sex": "sex", "wide": "20*", "fill": "place"}),
}
STATES = {"flow": {"cases": "it", "duration": "1 day", "weight": 0.1}, "stock": {"people": "it", "weight": 0.1}}
SOURCES = [{}] * 9 + [{"header_row": 1, "header_lines": 2}, {"first_row": 3, "last_row": 6}, {"blocks": "title"}]
_ODD_TEXTS = (
    "| |-|..|:|*|?|0|-1|1e308|1e99|inf|nan|1,234|1.234,5|<5|<0|²|①|٣|１２|1²|½|0x1F|1_0|99999999999999999999|43891|"
    "Total|all ages|unknown|Source: us|#N/A|#REF!|M|both|years|days|0-0|9-1|200+|<1|0.5|85-|-5|3 months|1-4 weeks|Y_GE|"
    "0000-00-00|0001-01-01|9999-12-31|1900-02-29|2020-02-30|2020-W54|2021-W53|2020W00|2020M13|2020Q5|01/02/03|2020|"
    "31.12.2020|2020-03-01T25:61|2020-03-01 00:00+99:99|1 March|2019-2021|2020/21|令和2年3月1日|20200301|"
    "\"|'|,|;|\t|\n|\0|\ufeff|\u202e|İ|ß|%Y|{0}|\\|[(|#1|day|value"
)
ODD_TEXTS = _ODD_TEXTS.split("|")
ODD_VALUES = [0, -1, 0.5, 1e300, 2**62, True, date(1899, 12, 31), date(9999, 12, 31)]
ODD_IN_WORKBOOKS = [Failed("#N/A"), Formula(), Formula(2), Marked("12", "3")]
ODD_BYTES = [
    b"\0",
    b"\xff\xff\xff\x7f",
    b"\xff\xfe",
    b'"',
    b";",
    b"\r",
    b"9999999999",
    b"-",
    b"null",
    b"[]",
    b"{}",
    b"<",
]


def read(tmp_path, content, source, **keys):
    """A study of this one series, which is quicker than one with deaths beside it."""
    (path := tmp_path / "data").write_bytes(content)
    series = {"source": "file", **keys}
    study = {"title": "t", "periods": [2020], "sources": {"file": {"path": "data", **source}}, "series": {"it": series}}
    study = parse_study(Document(study | {"states": {"ill": STATES[keys.get("kind", "flow")]}}, "s"), "s", tmp_path)
    return tidy(study, {"file": SourceFile(path, "data", study.file.sources["file"], date(2026, 1, 1))}).data()


def odd_label(chance, label):
    label, other = str(label), chance.choice(ODD_TEXTS)
    at = chance.randrange(len(label) + 1)
    inserted, replaced = label[:at] + other + label[at:], label[:at] + other + label[at + 1 :]
    return chance.choice([other, other, other, label + other, inserted, replaced, label[:at], f"{label}-{other}"])


def with_odd_cells(chance, table, typed=()):
    rows = [list(row) for row in table]
    for _ in range(chance.choice([1, 1, 2, 4])):
        row, column, kind = chance.choice(rows), chance.randrange(len(rows[0])), chance.random()
        if kind < 0.55:
            row[column] = chance.choice(typed) if typed and chance.random() < 0.4 else odd_label(chance, row[column])
        elif kind < 0.85:  # a label wherever it stands, or a whole column
            old, new = row[column], odd_label(chance, row[column])
            for each in rows[1:]:
                each[column] = new if each[column] == old or kind > 0.75 else each[column]
        elif kind < 0.93:
            rows.insert(chance.randrange(len(rows) + 1), chance.choice([list(row), [row[0]] + [""] * (len(row) - 1)]))
        else:
            rows = rows[: chance.randint(2, len(rows))]
    return rows


def with_odd_bytes(chance, content):
    content = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 6])):
        places = [at for at, byte in enumerate(content) if byte] or [0]  # an xls file is mostly padding
        at, other, length = chance.choice(places), chance.choice(places), chance.choice([1, 2, 4, 30])
        odd, flipped = chance.choice(ODD_BYTES), bytes(byte ^ 1 << chance.randrange(8) for byte in content[at : at + 1])
        end, new = chance.choice(
            [(at + 1, flipped)] * 3
            + [(at + len(odd), odd), (at, odd), (at + length, b""), (at, content[other:][:length]), (len(content), b"")]
        )
        content[at:end] = new
    return bytes(content)


def damaged_file(chance, name, table):
    write = (FORMATS | {"eurostat": eurostat})[name]
    if chance.random() < 0.3:
        rows = with_odd_cells(chance, table, ODD_VALUES + ODD_IN_WORKBOOKS * (name in WORKBOOKS))
        if name in WORKBOOKS:
            rows[-1][0] = Merged(str(table[-1][0]), 3)
        return write(rows)
    content = write(table)
    if content.startswith(b"PK") and chance.random() < 0.7:  # behind the archive's checksums
        members = members_of(content)
        member = chance.choice([each for each in members if not any(word in each for word in ("theme", "docProps"))])
        return zipped(members | {member: with_odd_bytes(chance, members[member])})
    return with_odd_bytes(chance, content)


def escaped(seeds, attempt):
    """The seeds with which something other than a DalyflowError came out."""
    found = {}
    for seed in seeds:
        try:
            attempt(random.Random(seed))
        except DalyflowError:
            continue
        except Exception as error:
            found[seed] = error
    return found


def seeds(name, each_round):
    return [f"{name} {number}" for number in range(each_round * ROUNDS)]


@pytest.mark.parametrize("name", [*FORMATS, "eurostat"])
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    def attempt(chance):
        is_cube = name in ("pc-axis", "json-stat", "eurostat")
        table, keys = LAYOUTS["long" if is_cube else chance.choice(list(LAYOUTS))]
        keys = {"age": "age", "sex": "sex", "wide": "20*"} if name == "eurostat" else keys
        read(tmp_path, damaged_file(chance, name, table), chance.choice(SOURCES), **keys)

    assert escaped(seeds(name, 2), attempt) == {}


@pytest.mark.parametrize("name", [*FORMATS, "eurostat"])
def test_a_damaged_file_gives_rows_or_is_refused(tmp_path, name):
    """Without the later steps, many more files can be tried."""

    def attempt(chance):
        (path := tmp_path / "data").write_bytes(damaged_file(chance, name, LONG))
        sheet = SourceFile(path, "data", Source(path="data", **chance.choice(SOURCES)), date.today()).open(LONG[0])
        list(sheet.rows())
        count_rows(sheet, range(len(sheet.header)))

    assert escaped(seeds(f"rows of {name}", 8), attempt) == {}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_odd_labels_are_read_or_refused(tmp_path, layout):
    table, keys = LAYOUTS[layout]
    assert read(tmp_path, FORMATS["csv"](table), {}, **keys).series["count"].sum() > 0

    def attempt(chance):
        read(tmp_path, FORMATS["csv"](with_odd_cells(chance, table)), chance.choice(SOURCES), **keys)

    assert escaped(seeds(layout, 3), attempt) == {}


def test_any_file_is_drafted_or_refused(tmp_path):
    def attempt(chance):
        name, table = chance.choice([*FORMATS, *["csv"] * 10]), chance.choice([LONG, PEOPLE, WEEKS, WIDE, YEARS])
        if name == "csv":
            content = FORMATS[name](with_odd_cells(chance, table))
        else:
            content = damaged_file(chance, name, LONG if name in ("pc-axis", "json-stat") else table)
        (path := tmp_path / "deaths.csv").write_bytes(content)
        files = draft([path])
        "\n".join([as_yaml(files, tmp_path), *what_it_gives(files)]).encode()

    assert escaped(seeds("draft", 5), attempt) == {}
