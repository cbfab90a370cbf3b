"""What `init` makes of layouts that it has not seen."""

import pytest
from support import cli

DRAFTS = {
    "years as columns": ("Age,2020,2021 / 0-59,10,12 / 60+,30,41", "2020: 40; 2021: 53"),
    "decades by sex": (
        "Week,Male Under 10,Male 10s,Male Over 20,Female Under 10,Female 10s,Female Over 20"
        " / 2020/9/2~2020/9/8,1,2,30,4,5,60 / 2020/9/9~2020/9/15,0,0,100,0,0,0",
        "2020: 202",
    ),
    "a date of publication": (
        "As Of,Start Date,End Date,Age,Deaths / 09/27/2023,01/01/2020,12/31/2020,0-59,10"
        " / 09/27/2023,01/01/2020,12/31/2020,60+,30",
        "dates: 2020-01-01 to 2020-12-31",
    ),
    "weeks by their last day": ("Week ending,Age,Deaths / 2020-03-13,80+,7", "dates: 2020-03-07 to 2020-03-13"),
    "counts under an unknown name": ("Ålder,fall,avlidna / 0-59,99,10 / 60-79,50,12 / 80+,70,30", "CHOOSE"),
}


@pytest.mark.parametrize("layout", DRAFTS)
def test_a_draft_reads_the_right_totals_or_stops(folder, layout):
    text, said = DRAFTS[layout]
    (folder / "deaths.csv").write_text(text.replace(" / ", "\n"), "utf-8")
    assert said in cli("init", "deaths.csv")
