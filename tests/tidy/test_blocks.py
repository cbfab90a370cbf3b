"""Large text files are parsed in blocks. Where these are cut must not matter."""

import csv
import io
from unittest import mock

import pytest
from dalyflow.tidy.formats import blocks
from hypothesis import given, settings
from hypothesis import strategies as st
from support import read, refused

CELL = st.text('ab é"\n', max_size=6)


@settings(max_examples=150)
@given(
    st.lists(st.tuples(CELL, CELL, CELL), min_size=1, max_size=12), st.integers(1, 40), st.sampled_from(["\n", "\r\n"])
)
def test_rows_come_back_as_written_wherever_the_blocks_end(rows, size, line_end):
    csv.writer(text := io.StringIO(), lineterminator=line_end).writerows(rows)
    content = text.getvalue()
    chunks = (content[at : at + size].encode() for at in range(0, len(content), size))
    parsed = list(blocks.Parser(",", 3, range(3)).blocks(chunks))
    assert [tuple(row.values()) for block in parsed for row in block.table.to_pylist()] == rows
    assert not any(block.odd_rows for block in parsed)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
@pytest.mark.parametrize("size", [7, 64])
def test_a_line_list_with_remarks_of_several_lines_keeps_every_person(tmp_path, encoding, size):
    text = "age,place,remark\n" + '70,Liège,"frail,\nat home"\n80,Liège,5\'6" tall\n' * 20
    with mock.patch.object(blocks, "BLOCK_BYTES", size):
        rows, _ = read(tmp_path, text.encode(encoding), age="age", where={"place": "Liège"})
    assert rows["count"].tolist() == [20, 20]


@pytest.mark.parametrize("source", [{}, {"last_row": 5}])
@pytest.mark.parametrize(
    "remarks",
    [
        ('"frail', "none", '"at home'),
        ('"', "none", '"'),
        ('"frail', "none", "none"),
        ('"frail', "no", 'at home, alone"'),
    ],
)
def test_stray_quotes_never_swallow_people(tmp_path, remarks, source):
    with refused("line 3: a quote is left open"):
        read(tmp_path, "age,sex,remark\n50,F,\n60,F,{}\n70,M,{}\n80,F,{}\n".format(*remarks), source, age="age")


def test_a_first_column_may_have_several_lines_but_not_two_stray_quotes(tmp_path):
    assert read(tmp_path, 'place,age,ill\n"Care home\nGent",70,1\nLiège,80,0\n', age="age")[0]["count"].sum() == 2
    with refused("line 2: a quote is left open"):
        read(tmp_path, 'place,age,ill\n"Gent,70,1\n"Liège,80,0\n', age="age")


def test_a_remark_with_as_many_commas_as_a_row_is_no_row(tmp_path):
    text = 'age,sex,remark\n50,F,\n60,F,"Care home\ndiabetes, COPD, asthma" \n70,M,\n'
    assert read(tmp_path, text, age="age")[0]["count"].sum() == 3


@pytest.mark.parametrize("size", range(1, 6))
def test_lines_are_counted_once_where_a_block_parts_their_end(size):
    text = b"a\r\nbb\r\nc\r\nd\r\n"
    chunks = (text[at : at + size] for at in range(0, len(text), size))
    assert b"".join(blocks.first_lines(chunks, 3)).split() == [b"a", b"bb", b"c"]
