"""New data that are wrong must stop an update, whatever else changes with them."""

import shutil

import pandas as pd
import pytest
from support import STUDY, cli, write_study


def register(last="2021-12-31", first="2020-01-01", a_day=10):
    days = pd.date_range(first, last).strftime("%Y-%m-%d")
    return pd.DataFrame({"day": days, "age": "80+", "sex": "F", "n": a_day}).to_csv(index=False).encode()


def study_of(folder, server, names=("register",), source_keys=None, **keys):
    sources = {name: {"url": f"{server.url}/{name}"} for name in names}
    sources[names[-1]] |= source_keys or {}
    series = {"deaths": STUDY["series"]["deaths"] | {"source": list(names), "cumulative": False}}
    return write_study(folder, None, **{"sources": sources, "series": series, "draws": 0} | keys)


def leave_only_the_lock(folder):
    for name in ("results", "resources", ".dalyflow"):
        shutil.rmtree(folder / name)


def test_a_year_that_lacked_one_day_may_not_rise_by_half(folder, server):
    server.answers["/register"] = register("2021-12-30")
    cli("update", study := study_of(folder, server))
    server.answers["/register"] = register("2020-12-31") + register(first="2021-01-01", a_day=15).partition(b"\n")[2]
    assert "deaths of 2021, up to 2021-12-30, move from 3,640 to 5,460" in cli("update", study, status=1)


def test_a_source_under_a_new_name_is_judged_as_new_data(folder, server):
    server.answers |= {"/register": register(), "/moved": register("2021-06-30", a_day=3)}
    cli("update", study_of(folder, server))
    said = cli("update", study_of(folder, server, ["moved"]), status=1)
    assert "deaths of 2020 move from 3,660 to 1,098" in said
    assert "it ends on 2021-06-30, not 2021-12-31" in said


def test_new_data_are_judged_when_years_become_quarters(folder, server):
    server.answers["/register"] = register()
    cli("update", study_of(folder, server))
    server.answers["/register"] = register(a_day=3)
    quarterly = study_of(folder, server, periods={"from": 2020, "every": "quarter"})
    assert "deaths of 2020 move from 3,660 to 1,098" in cli("update", quarterly, status=1)


def test_a_population_that_triples_stops_the_update(folder, server):
    def people(count):
        return f"year,n\n2020,{count}\n2021,{count}\n".encode()

    sources = {name: {"url": f"{server.url}/{name}"} for name in ("register", "people")}
    series = STUDY["series"] | {"population": {"source": "people", "date": "year", "count": "n"}}
    server.answers |= {"/register": register(), "/people": people(1_000_000)}
    cli("update", study := study_of(folder, server, sources=sources, series=series))
    server.answers["/people"] = people(3_000_000)
    assert "The DALYs per 100,000 of 2020 move from" in cli("update", study, status=1)


@pytest.mark.parametrize("has_permanent_address", [True, False])
def test_a_fresh_clone_loses_no_years_when_an_optional_source_fails(folder, server, has_permanent_address):
    later = register("2022-12-31", "2022-01-01")
    server.answers |= {"/register": register(), "/later": later, "/kept": later}
    keys = {"optional": True} | ({"permanent_url": f"{server.url}/kept"} if has_permanent_address else {})
    cli("update", study := study_of(folder, server, ["register", "later"], keys))
    leave_only_the_lock(folder)
    del server.answers["/later"]
    if has_permanent_address:
        assert "3,650" in cli("update", study).partition("2022")[2]
    else:
        assert "it ends on 2021-12-31, not 2022-12-31" in cli("update", study, status=1)


def test_a_fresh_clone_keeps_a_final_file_that_its_publisher_has_changed(folder, server):
    server.answers |= {"/register": register(a_day=100), "/kept": register(a_day=100)}
    study = study_of(folder, server, source_keys={"final": True, "permanent_url": f"{server.url}/kept"})
    cli("update", study)
    leave_only_the_lock(folder)
    server.answers["/register"] = register(a_day=104)
    said = cli("update", study, "--strict", status=3)
    assert "changed the final source register. The locked file is kept" in said
    assert "36,600" in said
