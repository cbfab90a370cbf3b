"""A study's own strata become columns, so their names must be free."""

import pytest
from dalyflow.compare.tables import IN_COMPARISON
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.dimensions import RESERVED
from dalyflow.vocabulary.schema import Table

DECLARED = {*IN_COMPARISON, *(each for each in vars(tables).values() if isinstance(each, Table))}
WITH_STRATA = {table.name: table for table in DECLARED if table.with_strata(["vaccinated"]).strata}


def test_the_tables_by_age_are_those_that_take_strata():
    assert {"series", "deaths", "person_years", "derived", "burden", "population"} <= set(WITH_STRATA)


@pytest.mark.parametrize("name", sorted(WITH_STRATA))
def test_no_stratum_can_be_named_like_a_column_beside_it(name):
    assert set(WITH_STRATA[name].names) - RESERVED == set()
