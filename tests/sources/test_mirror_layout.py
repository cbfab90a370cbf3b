"""Each address has its own file in a mirror, whether that is a folder or a server."""

import re
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler
from pathlib import Path
from urllib.parse import unquote

import pytest
from dalyflow.sources.failures import NotAvailableError
from dalyflow.sources.fetching import Fetcher
from dalyflow.sources.store import Store
from dalyflow.study.source import Source
from replies import DATA, OTHER, another_server, fetch, sha256
from support import PROJECT, cli, refused, write_study

URL = "https://publisher.invalid/data/f.csv"


class Mirror:
    def __init__(self, folder, address):
        self.folder, self.address = folder / "mirror", address
        self.store = Store(folder / "store")

    def fetcher(self, *sources):
        return Fetcher(self.store, self.address, sources=sources)

    def put(self, name, content):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(content)

    def name_asked_for(self, source, *others):
        with pytest.raises(NotAvailableError) as raised:
            self.fetcher(source, *others).current("f", source, None)
        place = re.search(r"there is no (.*)\. Add it", str(raised.value))[1].removeprefix(self.address)[1:]
        return unquote(place) if self.address.startswith("http") else Path(place).as_posix()


@pytest.fixture(params=["folder", "server"])
def mirror(request, tmp_path):
    if request.param == "folder":
        yield Mirror(tmp_path, str(tmp_path / "mirror"))
        return
    with another_server(handler=partial(SimpleHTTPRequestHandler, directory=tmp_path / "mirror")) as server:
        yield Mirror(tmp_path, server.url)


@pytest.mark.parametrize(
    "pair",
    [
        [{"url": f"{URL}?areaCode=E1"}, {"url": f"{URL}?areaCode=E2"}],
        [{"url": URL, "headers": {"Accept-Language": language}} for language in ("fr", "nl")],
        [{"url": URL}, {"url": URL.replace("f.csv", "F.csv")}],
    ],
    ids=["query", "header", "case"],
)
def test_two_addresses_never_get_one_file_and_the_error_names_where_each_belongs(mirror, pair):
    first, second = (Source(**keys) for keys in pair)
    mirror.put("publisher.invalid/data/f.csv", b"for,either\n")
    mirror.put(mirror.name_asked_for(first, second), DATA)
    mirror.put(mirror.name_asked_for(second, first), OTHER)
    fetcher = mirror.fetcher(first, second)
    assert [fetcher.current("f", each, None).sha256 for each in (first, second)] == [sha256(DATA), sha256(OTHER)]
    assert fetcher.notes == []


def test_a_file_without_a_tag_belongs_to_the_address_without_a_query(mirror):
    plain, asking = Source(url=URL), Source(url=f"{URL}?area=E1")
    mirror.put("publisher.invalid/data/f.csv", DATA)
    assert mirror.fetcher(plain, asking).current("f", plain, None).sha256 == sha256(DATA)
    assert f"`{mirror.name_asked_for(asking, plain)}`" in (PROJECT / "docs/downloads.md").read_text("utf-8")


def test_an_old_mirror_serves_the_only_address_that_can_mean_its_file_and_says_so(mirror):
    source, sheet = Source(url=f"{URL}?area=E1"), Source(url=f"{URL}?area=E1", sheet="second")
    own_name = mirror.name_asked_for(source)
    mirror.put("publisher.invalid/data/f.csv", DATA)
    fetcher = mirror.fetcher(source, sheet)
    locked = fetcher.current("f", source, None)
    assert locked.sha256 == sha256(DATA)
    assert [note.endswith(f"{Path(own_name).name}.") for note in fetcher.notes] == [True]

    mirror.store.path(locked.sha256).unlink()
    mirror.fetcher(source, Source(url=f"{URL}?area=E2")).restore(source, locked)
    assert mirror.store.holds(locked.sha256)


def test_a_name_is_valid_on_windows_and_holds_no_secret(mirror):
    source = Source(url="https://me:hunter2@publisher.invalid:8443/aux/a:b%5Cc./f*.csv?key=hunter2")
    name = mirror.name_asked_for(source)
    assert re.fullmatch(r"publisher\.invalid%3A8443/%61ux/a%3Ab%5Cc%2E/f%2A@[0-9a-f]{16}\.csv", name)
    mirror.put(name, DATA)
    assert mirror.fetcher(source).current("f", source, None).sha256 == sha256(DATA)


@pytest.mark.skipif(sys.platform == "win32", reason="such a name cannot exist there")
def test_an_old_mirror_may_have_a_colon_in_a_name(mirror):
    mirror.put("publisher.invalid:8443/f.csv", DATA)
    assert fetch(mirror.store.folder, "https://publisher.invalid:8443/f.csv", mirror=mirror.address).size == len(DATA)


def test_an_address_cannot_lead_out_of_a_mirror(tmp_path):
    with refused("out of the mirror"):
        fetch(tmp_path, "https://publisher.invalid/%2e%2e/%2e%2e/file.csv", mirror="mirror")


def test_the_commands_tell_the_mirror_of_all_the_study_s_addresses(folder):
    Mirror(folder, "mirror").put("publisher.invalid/data/f.csv", DATA)
    sources = {"register": {"url": f"{URL}?area=E1"}}
    assert "Series deaths" in cli("check", write_study(folder, None, sources=sources), "--mirror", "mirror")
    both = write_study(folder, None, sources=sources | {"other": {"url": f"{URL}?area=E2"}})
    assert "is not in the mirror" in cli("check", both, "--mirror", "mirror", status=1)
