"""An institute's certificates and proxy count, as they do for other programs."""

import select
import socket
import ssl
import sys

import pytest
import trustme
from dalyflow.sources.failures import UnreachableError
from replies import DATA, Reply, another_server, fetch, sha256
from support import Handler

VARIABLES = ("SSL_CERT_FILE", "SSL_CERT_DIR", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")


@pytest.fixture(scope="module")
def authority():
    return trustme.CA()


@pytest.fixture
def certificate(authority, tmp_path, monkeypatch):
    """The institute's, in a file that no variable names yet."""
    for variable in VARIABLES:
        monkeypatch.delenv(variable, raising=False)
    (tmp_path / "certificates").mkdir()
    authority.cert_pem.write_to_path(tmp_path / "certificates/institute.pem")
    return tmp_path / "certificates/institute.pem"


def signed_for(authority, host):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(host).configure_cert(context)
    return context


@pytest.fixture
def secure(authority):
    with another_server(signed_for(authority, "localhost")) as server:
        server.answers["/f"] = DATA
        yield server


@pytest.mark.parametrize("variable", VARIABLES)
def test_each_variable_counts_even_where_the_others_lead_nowhere(tmp_path, secure, certificate, monkeypatch, variable):
    for other in VARIABLES:
        monkeypatch.setenv(other, str(tmp_path / "absent"))
    monkeypatch.setenv(variable, str(certificate.parent if variable == "SSL_CERT_DIR" else certificate))
    assert fetch(tmp_path, f"{secure.url}/f").sha256 == sha256(DATA)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps them in a file")
def test_the_system_s_certificates_count(tmp_path, secure, certificate, monkeypatch):
    """A test must not change the system's, so it tells truststore that they are elsewhere."""
    monkeypatch.setattr(ssl, "get_default_verify_paths", lambda: ssl.DefaultVerifyPaths(*[None] * 6))
    monkeypatch.setattr("truststore._openssl._CA_FILE_CANDIDATES", [str(certificate)])
    assert fetch(tmp_path, f"{secure.url}/f").sha256 == sha256(DATA)


def test_an_unknown_certificate_is_refused_with_the_way_on(tmp_path, secure, certificate, monkeypatch):
    monkeypatch.setenv("CURL_CA_BUNDLE", "mistyped.pem")
    with pytest.raises(UnreachableError, match=r"not accepted.*CURL_CA_BUNDLE names mistyped\.pem.*SSL_CERT_FILE"):
        fetch(tmp_path, f"{secure.url}/f")
    assert secure.requests == []


def test_a_trusted_certificate_for_another_host_is_refused(tmp_path, authority, certificate, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    with (
        another_server(signed_for(authority, "other.invalid")) as server,
        pytest.raises(UnreachableError, match="not accepted"),
    ):
        fetch(tmp_path, f"{server.url}/f")


class Tunnel(Handler):
    def do_CONNECT(self):
        self.server.requests.append(self.path)
        with socket.create_connection(("127.0.0.1", int(self.path.rpartition(":")[2]))) as far:
            self.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
            other_end = {far: self.connection, self.connection: far}
            while (ready := select.select(list(other_end), [], [], 5)[0]) and (sent := ready[0].recv(2**16)):
                other_end[ready[0]].sendall(sent)


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_download_goes_through_the_proxy(tmp_path, authority, secure, certificate, monkeypatch, scheme):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    monkeypatch.setenv("no_proxy", "other.invalid")
    with another_server(signed_for(authority, "localhost") if scheme == "https" else None, Tunnel) as proxy:
        monkeypatch.setenv("https_proxy", proxy.url)
        assert fetch(tmp_path, f"{secure.url}/f").sha256 == sha256(DATA)
    assert proxy.requests == [secure.url.removeprefix("https://")]


def test_no_proxy_exempts_a_host_and_a_lost_proxy_is_named_without_its_password(tmp_path, server, monkeypatch):
    monkeypatch.setenv("DALYFLOW_TRIES", "1")
    server.answers["/f"] = Reply()
    with another_server() as gone:
        monkeypatch.setenv("http_proxy", gone.url.replace("//", "//me:hunter2@"))
    assert fetch(tmp_path, f"{server.url}/f").sha256 == sha256(DATA)
    monkeypatch.setenv("no_proxy", "other.invalid")
    with pytest.raises(UnreachableError, match=r"the proxy could not be reached.*HTTPS_PROXY") as raised:
        fetch(tmp_path, f"{server.url}/f")
    assert "hunter2" not in str(raised.value)
