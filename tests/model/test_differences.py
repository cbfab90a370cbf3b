"""One scenario less another."""

from support import estimate


def test_the_same_total_added_up_in_another_order_differs_by_exactly_zero():
    series = {"whole": {"counts": {"60-69": 0.3}}, "parts": {"counts": {"60-69": 0.1, "70-79": 0.2}}}
    found = estimate(series=series, deaths="whole", scenarios={"split": {"deaths": "parts"}}, life_table="gbd-2019")
    assert found.differences.query("measure == 'deaths'")["value"].tolist() == [0, 0]
