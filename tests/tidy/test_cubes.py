"""PC-Axis and JSON-stat, in the spellings that statistical offices use."""

import json

import pytest
from support import read, refused

PX = """CHARSET="ANSI";
AXIS-VERSION="2013";
CODEPAGE="iso-8859-15";
LANGUAGE="sv";
LANGUAGES="sv","en-GB";
TITLE[en-GB]="Deaths; by age (2020=100)";
NOTE="En lång text, som "
"fortsätter;DATA= här";
STUB="kön","ålder (år)";
STUB[en-GB]="sex","age";
HEADING="år";
HEADING[en-GB]="year";
VALUES("kön")="män","kvinnor";
VALUES[en-GB]("sex")="men","women";
VALUES("ålder (år)")="totalt"," 0-64 ",
"65+";
VALUES[en-GB]("age")="total","0-64","65+";
VALUES("år")="2020","2021";
VALUES[en-GB]("year")="2020","2021";
TIMEVAL("år")=TLIST(A1, "2020"-"2021");
CODES("kön")="1","2";
CODES("ålder (år)")="TOT","Y0","Y65";
ELIMINATION("ålder (år)")="totalt";
DECIMALS=0;
DATA=
"""
DATA = "31 47\n1 7\n30 40\n53 69\n3 9\n50 60;\n"
PX_KEYS = {"date": "år", "sex": "kön", "age": "ålder (år)", "count": "value"}
KEYED = PX.replace("DECIMALS", 'KEYS("kön")=VALUES;\nKEYS("ålder (år)")=CODES;\nDECIMALS')


def by_sex(tmp_path, content, source=None, **keys):
    return read(tmp_path, content, source, **keys)[0].groupby("sex", observed=True)["count"].sum().to_dict()


def px(tmp_path, text, **keys):
    return by_sex(tmp_path, text.encode("iso-8859-15"), **PX_KEYS | keys)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", "\r\n"),
        ("\n", " "),
        ("60;\n", "60\n;\n\x1a"),
        ("60;\n", "60\n"),
        ("1 7\n", "1\t7;\n"),
        ("1 7\n", "1.000,7.000\n"),
        ('"kvinnor"', '"kvin"\n"nor"'),
        ('"kvinnor"', '"kvin" "nor"'),
        ('VALUES("kön")=', 'VALUES ( "kön" ) = '),
        ('VALUES("år")="2020","2021";', ""),
        ('"TOT",', '"",'),
        ("DECIMALS=0;", "DECIMALS=0;;"),
        ('STUB="kön","ålder (år)";', 'STUB="kön",\n"ålder (år)";'),
    ],
)
def test_each_spelling_of_a_pc_axis_file_gives_the_same_counts(tmp_path, old, new):
    assert px(tmp_path, (PX + DATA).replace(old, new)) == {"male": 78, "female": 122}


def test_a_filter_takes_a_code_or_a_label(tmp_path):
    for where in ({"kön": "2"}, {"kön": "kvinnor"}):
        assert px(tmp_path, PX + DATA, where=where) == {"female": 122}


def test_a_dash_is_nil_and_dots_are_missing(tmp_path):
    def findings(mark):
        content = (PX + DATA.replace("31 47\n1 7", f'30 47\n"{mark}" 7')).encode("latin-1")
        table, found = read(tmp_path, content, **PX_KEYS)
        assert table["count"].sum() == 199
        return set(found)

    assert findings("..") == findings("......") > findings("-")


def test_with_keys_the_lines_that_are_left_out_are_zeros(tmp_path):
    data = '"kvinnor","Y65",50 60\n"kvinnor","TOT",50 60\n"män","TOT",1 "-"\n"män","Y0",1 "-"\n;'
    assert px(tmp_path, KEYED + data) == {"male": 1, "female": 110}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PX + DATA[:-3], "cut off"),
        (PX[:300], "cut off"),
        (PX + "1 2 3;", "3 values.*12 combinations"),
        (PX.replace('VALUES("kön")', 'VALUES("kon")') + DATA, "no VALUES for kön"),
        (KEYED + '"män","Y0",1 2\n', "cut off"),
        (KEYED + '"män","Y0",1;', "not complete"),
        (KEYED + '"män","Y9",1 2;', "Y9 is no category"),
        (KEYED + '"män","Y0",1 2\n"män","Y0",3 4;', "two lines"),
        (KEYED.replace('"TOT",', '"Y0",') + '"kvinnor","Y65",1 2;', "same key"),
    ],
    ids=range(9),
)
def test_a_damaged_pc_axis_file_is_refused_with_the_cause(tmp_path, text, cause):
    with refused(cause):
        px(tmp_path, text)


@pytest.mark.parametrize("notes", [0, 3000])
def test_the_code_page_is_taken_from_the_file(tmp_path, notes):
    long_note = 'NOTE="' + f'{"x" * 99}"\n"' * notes + '";'
    text = f'CODEPAGE="windows-1250";\n{long_note}STUB="r";\nVALUES("r")="Łódź","Plzeň";\nDATA=4 5;'
    table, _ = read(tmp_path, text.encode("cp1250"), region="r", count="value")
    assert dict(zip(table["region"], table["count"], strict=True)) == {"Łódź": 4, "Plzeň": 5}


@pytest.mark.parametrize("months", ['VALUES("t")="2020M01","2020M02"', 'TIMEVAL("t")=TLIST(M1),"202001","202002"'])
def test_months_are_read(tmp_path, months):
    table, _ = read(tmp_path, f'CHARSET="ANSI";HEADING="t";{months};DATA=4 5;', date="t", count="value")
    assert list(table["count"]) == [4, 5]


MEASURES = 'STUB="r";HEADING="c";CONTVARIABLE="c";VALUES("r")="A","B";VALUES("c")="x","y";DATA=4 50 6 70;'


def test_different_measures_are_not_added(tmp_path):
    with refused("different measures.*where"):
        read(tmp_path, MEASURES, region="r", count="value")
    assert read(tmp_path, MEASURES, region="r", count="value", where={"c": "x"})[0]["count"].sum() == 10


def test_a_cell_of_a_cube_is_never_taken_for_one_person(tmp_path):
    with refused("count: .?value"):
        read(tmp_path, MEASURES, region="r", where={"c": "x"})


def dataset(**changes):
    dimensions = {
        "unit": {"category": {"label": {"NR": "Number"}}},
        "C01": {"label": "Sex", "category": {"index": {"2": 1, "1": 0}, "label": {"2": "Females", "1": "Males"}}},
        "age": {
            "category": {
                "index": ["Y_LT65", "Y_GE65"],
                "label": {"Y_LT65": "Less than 65 years", "Y_GE65": "65 years or over"},
            }
        },
        "time": {"category": {"index": ["2020"]}},
    }
    about = {"id": list(dimensions), "size": [1, 2, 2, 1], "role": {"time": ["time"], "metric": ["unit"]}}
    return {"version": "2.0", "class": "dataset", **about, "dimension": dimensions, "value": [1, 30, 3, 50]} | changes


def version_1(each):
    return {"dimension": each["dimension"] | {key: each[key] for key in ("id", "size", "role")}, "value": each["value"]}


def with_sexes(category):
    return dataset(dimension=dataset()["dimension"] | {"C01": {"label": "Sex", "category": category}})


STAT_KEYS = {"date": "time", "sex": "Sex", "age": "age", "count": "value"}


@pytest.mark.parametrize(
    "content",
    [
        dataset(),
        dataset(value={"3": 50, "0": 1, "2": 3, "1": 30}, status={"1": "p"}),
        dataset(value=["1", 30.0, 3, 50], status="e"),
        {"dataset": version_1(dataset())},
        {"jsonrpc": "2.0", "result": dataset()},
        {"class": "collection", "link": {"item": [dataset(label="Deaths")]}},
        with_sexes({"index": {"F": "1", "M": "0"}}),
    ],
)
def test_each_spelling_of_json_stat_gives_the_same_counts(tmp_path, content):
    assert by_sex(tmp_path, json.dumps(content, indent=1), **STAT_KEYS) == {"male": 31, "female": 53}


def test_a_value_that_is_left_out_is_missing_unless_its_status_is_nil(tmp_path):
    def findings(**changes):
        table, found = read(tmp_path, json.dumps(dataset(**changes)), **STAT_KEYS)
        assert table["count"].sum() == 83
        return set(found)

    zero, null = findings(value=[0, 30, 3, 50]), [None, 30, 3, 50]
    assert findings(value=null, status={"0": ".."}) == findings(value={"1": 30, "2": 3, "3": 50}) > zero
    assert findings(value=null, status={"0": "-"}) == findings(value=null, status=["-", None, None, None]) == zero


def test_one_of_several_datasets_is_named(tmp_path):
    bundle = json.dumps({"cases": version_1(dataset(value=[9] * 4)), "deaths": version_1(dataset())})
    with refused('several datasets.*sheet key: "cases", "deaths"'):
        read(tmp_path, bundle, **STAT_KEYS)
    assert by_sex(tmp_path, bundle, {"sheet": "deaths"}, **STAT_KEYS) == {"male": 31, "female": 53}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (dataset(value=[1, 2, 3]), "3 values.*4 combinations"),
        (dataset(value={"4": 1}), "beyond"),
        (dataset(value="1234"), "not valid JSON-stat"),
        (dataset(size=[1, 4, 1, 1]), "its size is 4"),
        (with_sexes({"index": {"M": 0, "F": 0}}), "positions"),
        (with_sexes({}), "not valid JSON-stat"),
        ({"class": "collection", "link": {"item": [{"class": "dataset", "href": "a.json"}]}}, "no values"),
    ],
)
def test_damaged_json_stat_is_refused_with_the_cause(tmp_path, content, cause):
    with refused(cause):
        read(tmp_path, json.dumps(content), **STAT_KEYS)


def test_a_small_file_with_countless_combinations_is_refused(tmp_path):
    labels = [f"r{n}" for n in range(100)]
    dimensions = {name: {"category": {"index": labels}} for name in "abcde"}
    stat = json.dumps({"id": list("abcde"), "size": [100] * 5, "dimension": dimensions, "value": {"0": 1}})
    described = "".join(f'VALUES("{name}")={json.dumps(labels)[1:-1]};KEYS("{name}")=VALUES;' for name in "abcde")
    for content in (stat, f'STUB="a","b","c","d","e";{described}DATA=;'):
        with refused("10,000,000,000 combinations.*DALYFLOW_MAX_SERIES_CELLS"):
            read(tmp_path, content, region="a", count="value")


def test_combinations_that_are_left_out_count_towards_the_limit(tmp_path, monkeypatch):
    monkeypatch.setenv("DALYFLOW_MAX_SERIES_CELLS", "11")
    with refused("3 combinations left out.*DALYFLOW_MAX_SERIES_CELLS"):
        read(tmp_path, json.dumps(dataset(value={"0": 1})), **STAT_KEYS)
