"""From a GeoJSON file to the shapes of the explorer's map."""

import gzip
import json
from datetime import date

import dalyflow
import numpy as np
import pytest
from dalyflow.study.region_map import RegionMap
from dalyflow.study.source import Source
from dalyflow.tidy.boundaries.matching import boundaries
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.vocabulary.findings import Findings
from explorer_pages import feature, geojson, square
from support import STUDY, cli, refused, write_study

TWO = geojson(feature(square(0, 0), name="A", number=2), feature(square(1, 0), name="B", number=1))
BY_REGION = {
    "sources": STUDY["sources"] | {"shapes": {"path": "shapes.json"}},
    "series": {"deaths": STUDY["series"]["deaths"] | {"region": "region"}},
    "report": {"map": {"source": "shapes"}},
    "draws": 0,
}
DEATHS = "day,region,age,sex,n\n2020-01-01,A,60-69,M,30\n2020-12-31,B,70+,F,20\n"


@pytest.fixture
def read(tmp_path):
    def shapes_of(content, regions=("A", "B"), **keys):
        (tmp_path / "f").write_bytes(content if isinstance(content, bytes) else content.encode())
        file, findings = SourceFile(tmp_path / "f", "shapes.json", Source(path="f"), date.today()), Findings()
        found = boundaries(RegionMap(source="shapes", **keys), file, set(regions), findings)
        return found | {each["code"]: each["message"] for each in findings.rows()}

    return shapes_of


def area(flat):
    x, y = np.reshape(flat, (-1, 2)).T
    return (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


@pytest.mark.parametrize("turn", [1, -1])
def test_outlines_run_clockwise_and_holes_against_them(read, turn):
    found = read(geojson(feature(square(-1, -1, 2)[::turn], square(0, 0, 0.5)[::turn], name="A")))
    assert [area(ring) for ring in found["shapes"][0]["polygons"][0]] == [-(2000**2), 500**2]


@pytest.mark.parametrize(
    ("rings", "size"),
    [
        ([square(10, 59.5)], (1000, 2000)),  # at 60 degrees north, a degree of longitude is half as long
        ([square(600_000, 5_500_000, 80_000)], (2000, 2000)),
        ([square(179, -0.5), square(-180, -0.5)], (2000, 1000)),
    ],
)
def test_degrees_projected_coordinates_and_the_date_line_keep_their_proportions(read, rings, size):
    found = read(geojson(*(feature(ring, name="A") for ring in rings)))
    assert (found["width"], found["height"]) == pytest.approx(size, abs=1)


def test_a_detailed_outline_is_thinned_and_a_tiny_region_stays(read):
    turns = np.linspace(0, 2 * np.pi, 30_000)
    circle = np.column_stack([np.cos(turns), np.sin(turns)]).tolist()
    large, tiny = read(geojson(feature(circle, name="A"), feature(square(0, 0, 1e-6), name="B")))["shapes"]
    assert len(large["polygons"][0][0]) / 2 < 6000
    assert -area(large["polygons"][0][0]) == pytest.approx(np.pi * 1000**2, rel=0.001)
    assert area(tiny["polygons"][0][0]) < 0


def test_the_property_that_fits_is_found_and_the_unmatched_are_told(read):
    found = read(gzip.compress(TWO.encode()), ["01", "03"])
    assert [each["name"] for each in found["shapes"]] == ["2", "01"]
    assert '"number"' in found["map-property"]
    assert found["region-without-shape"].endswith('"03".') and found["shape-without-region"].endswith('"2".')


def test_a_running_number_is_not_taken_for_a_code(read):
    content = geojson(*(feature(square(n, 0), row=n, code=code) for n, code in enumerate([2, 1, 9], 1)))
    with refused('they disagree: "row", as in "1"; "code", as in "2"'):
        read(content, "123")
    assert read(content, "123", region="code")["shapes"][0]["name"] == "2"


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (TWO[:-20], {}, "is not GeoJSON, or is cut off"),
        (b"\x00\x00\x27\x0a\xff\xfe\xfd", {}, "Convert it to GeoJSON"),
        ('{"type": "Topology"}', {}, "is TopoJSON"),
        ("[1]", {}, "is other JSON"),
        (geojson({"geometry": {"type": "Point", "coordinates": [1, 2]}}), {}, "needs areas"),
        (geojson(feature(square(0, 0)), feature([["a", "b"]])), {}, "feature 2"),
        (geojson(feature([[0, float("nan")]])), {}, "feature 1"),
        (geojson(feature([1, 2])), {}, "feature 1"),
        (geojson(None), {}, "feature 1"),
        (TWO, {"region": "nam"}, 'Did you mean "name"'),
        (TWO, {"region": "number"}, "names no region"),
        (geojson(feature(square(0, 0), name="X")), {}, 'no property in shapes.json fits .* "name", as in "X"'),
    ],
    ids=lambda each: each[:20] if isinstance(each, str) else "",
)
def test_a_file_that_gives_no_map_is_refused_with_the_reason(read, content, keys, message):
    with refused(message):
        read(content, **keys)


def test_estimates_need_no_shapes_but_the_source_must_be_named(folder):
    assert dalyflow.estimate(write_study(folder, DEATHS, **BY_REGION)).value("deaths", region="A") == 30
    with refused('no source named "shape". Did you mean "shapes"'):
        dalyflow.estimate(write_study(folder, DEATHS, **BY_REGION | {"report": {"map": {"source": "shape"}}}))


@pytest.mark.slow
def test_the_shapes_are_locked_packed_and_verified_and_a_change_rebuilds_the_page(folder):
    study, results = write_study(folder, DEATHS, **BY_REGION), folder / "results" / "study"
    for name in ("B", "Beyond"):
        (folder / "shapes.json").write_text(TWO.replace('"B"', f'"{name}"'))
        cli("run", study)
        assert ("Beyond" in (results / "explore.html").read_text("utf-8")) == (name == "Beyond")
    assert "region-without-shape" in (results / "findings.csv").read_text("utf-8")
    assert "shapes" in json.loads((results / "provenance.json").read_text("utf-8"))["sources"]
    cli("pack", study)
    (folder / "shapes.json").unlink()
    cli("verify", *folder.rglob("study*.zip"))
