"""CSV files for Excel."""

import pytest
from dalyflow.audit.agreement import same_but_for_last_digits
from dalyflow.report.csv_files import read_csv, write_csv
from support import cli, write_study

HEADER = ["Region", "Age", "YLL, lower", "Note"]


@pytest.mark.parametrize(
    ("style", "expected"),
    [
        ("plain", 'Region,Age,"YLL, lower",Note\nLiège,5-9,-1.5,\'=1.5;2\n'),
        ("excel", '\ufeffRegion,Age,"YLL, lower",Note\nLiège,5–9,-1.5,\'=1.5;2\n'),
        ("excel-decimal-comma", '\ufeffRegion;Age;YLL, lower;Note\nLiège;5–9;-1,5;"\'=1.5;2"\n'),
    ],
)
def test_each_style_is_written_as_its_excel_expects_and_read_back_as_numbers(tmp_path, style, expected):
    for name, number in (("one", -1.5), ("last digits", -1.5 - 1e-13), ("other", -1.6)):
        write_csv(tmp_path / f"{name}.csv", HEADER, [["Liège", "5-9", number, "=1.5;2"]], style)
    assert (tmp_path / "one.csv").read_bytes() == expected.encode()
    assert read_csv(tmp_path / "one.csv").set_index("Region").loc["Liège", "YLL, lower"] == -1.5
    assert same_but_for_last_digits(tmp_path / "one.csv", tmp_path / "last digits.csv")
    assert not same_but_for_last_digits(tmp_path / "one.csv", tmp_path / "other.csv")


def test_a_study_chooses_the_style_of_all_its_csv_files(folder):
    life_table = {"values": {"0": 10.5, "110": 10.5}}
    cli("run", write_study(folder, life_table=life_table, report={"csv": "excel-decimal-comma"}))
    files = [path for path in (folder / "results/study").rglob("*.csv") if path.name != "publishable.csv"]
    assert {path.read_bytes()[:3] for path in files} == {b"\xef\xbb\xbf"}
    assert "\n2020;100;1050;10,5;" in (folder / "results/study/tables/summary.csv").read_text("utf-8")
