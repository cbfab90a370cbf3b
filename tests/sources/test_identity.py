"""A source's identity is its whole address, and locks of version 0.1.0 still open."""

import hashlib
import json

import pytest
from dalyflow.pipeline.plan import locked_downloads
from dalyflow.sources.addresses import identity, matches
from dalyflow.study.loading import load_study
from dalyflow.study.source import Source
from replies import DATA, OTHER, Reply, fetch, sha256
from support import refused, write_study


def quick_hash(address):
    """The `url_id` that version 0.1.0 wrote, given the address with its hidden values blanked."""
    return hashlib.sha256(json.dumps([address]).encode()).hexdigest()[:16]


@pytest.mark.parametrize("name", ["areaCode", "design", "area"])
def test_a_changed_value_is_another_source_even_where_the_server_gives_both_one_etag(tmp_path, server, name):
    second = Reply(200, {"ETag": '"1"'}, OTHER)
    server.answers["/f"] = [Reply(200, {"ETag": '"1"'}), second]
    first = fetch(tmp_path, f"{server.url}/f?{name}=E1")
    assert matches(Source(url=f"{server.url}/f?{name}=E1"), first) == "same"
    assert matches(Source(url=f"{server.url}/f?{name}=E2"), first) == "other"
    assert fetch(tmp_path, f"{server.url}/f?{name}=E2", first).sha256 == sha256(OTHER)
    assert "If-None-Match" not in second.asked[0][1]


def test_a_user_and_a_header_can_choose_the_data_but_a_password_and_a_named_secret_cannot():
    url = "https://publisher.invalid/f"
    others = [identity(url, {name: value}) for name in ("Accept-Language", "X-Area-Code") for value in ("fr", "nl")]
    others += [identity(url.replace("//", f"//{user}:word@")) for user in ("north", "south")]
    assert len({identity(url), *others}) == 7
    assert identity(url.replace("//", "//north:renewed@")) == others[-2]
    assert identity(url.replace("//", "//${USER}:${WORD}@"), {"Authorization": "Bearer ${TOKEN}"}) == identity(url)


def test_a_renewed_secret_changes_nothing_in_the_lock(tmp_path, server, monkeypatch):
    server.answers["/f"] = DATA
    monkeypatch.setenv("TOKEN", "first-token")
    first = fetch(tmp_path, server.url + "/f?token=${TOKEN}")
    monkeypatch.setenv("TOKEN", "second-token")
    assert fetch(tmp_path, server.url + "/f?token=${TOKEN}", first) == first
    assert server.requests == [("/f?token=first-token", 200), ("/f?token=second-token", 304)]


def test_a_guess_at_a_hidden_value_costs_a_slow_hash():
    url = "https://publisher.invalid/f?pass=1234"
    slow = hashlib.scrypt(
        json.dumps([url, "", []]).encode(), salt=b"https://publisher.invalid/f", n=16384, r=8, p=1, dklen=8
    )
    assert identity(url) == slow.hex()


def test_an_old_lock_of_an_address_with_nothing_hidden_is_as_good_as_a_new_one(tmp_path, server):
    server.answers["/f"] = DATA
    assert fetch(tmp_path, f"{server.url}/f?area=E1").url_id == quick_hash(f"{server.url}/f?area=E1")


@pytest.mark.parametrize("served", [DATA, OTHER], ids=["same bytes", "other bytes"])
def test_an_old_lock_that_cannot_tell_still_runs_and_the_next_update_settles_it(folder, server, served):
    url = f"{server.url}/f?areaCode=E2"
    server.answers["/f"] = DATA
    old = fetch(folder, url).model_copy(update={"url_id": quick_hash(f"{server.url}/f?areaCode=REDACTED")})
    old = old.model_copy(update={"time": old.time.replace(year=2023)})
    study = load_study(write_study(folder, None, sources={"register": {"url": url}}))
    assert matches(Source(url=url), old) == "unsure"
    assert locked_downloads(study, {"register": old}) == {"register": old}

    server.answers["/f"] = reply = Reply(200, body=served)
    new = fetch(folder, url, old)
    assert not [name for name in reply.asked[0][1] if name.startswith("If-")]
    assert (matches(Source(url=url), new), new.sha256) == ("same", sha256(served))
    assert (new.time == old.time) == (served == DATA)
    changed = load_study(write_study(folder, None, sources={"register": {"url": url.replace("E2", "E3")}}))
    with refused("have not been downloaded as the study now names them"):
        locked_downloads(changed, {"register": new})


def test_a_corrected_file_with_an_earlier_date_is_not_missed(tmp_path, server):
    server.answers["/f"] = Reply(headers={"Last-Modified": "Tue, 02 Jan 2024 00:00:00 GMT"})
    before = fetch(tmp_path, f"{server.url}/f")

    def by_date(handler):
        Reply(304)(handler) if "If-Modified-Since" in handler.headers else Reply(body=OTHER)(handler)

    server.answers["/f"] = by_date
    assert fetch(tmp_path, f"{server.url}/f", before).sha256 == sha256(OTHER)
