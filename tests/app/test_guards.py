"""What the app's server refuses. Every request goes to the one that this file starts."""

import json
import re
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pixrs
import pytest
from helpers.app import serving
from helpers.lenses import double, example
from pixrs.app import limits
from pixrs.app.desk import Desk
from pixrs.app.examples import example_spec
from pixrs.app.server import Server


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("app")


@pytest.fixture(scope="module")
def address(folder):
    with serving(folder) as address:
        yield address


@pytest.fixture
def ask(address):
    """The status and the text of the answer. TOKEN stands for the right one."""
    parts = urlsplit(address)

    def run(path, body=None, **headers):
        connection = HTTPConnection(parts.hostname, parts.port)
        path = path.replace("TOKEN", parts.query.removeprefix("token="))
        sent = None if body is None else json.dumps(body)
        connection.request("GET" if body is None else "POST", path, sent, headers)
        with connection.getresponse() as reply:
            return reply.status, reply.read().decode()

    return run


def faults_of(ask, draft):
    revision = json.loads(ask("/TOKEN/state", {})[1])["revision"]
    ask("/TOKEN/store", {"work": {"name": "a", "draft": draft}, "revision": revision})
    status = {"version": -1, "phase": "fitting"}
    while status["phase"] == "fitting":
        status = json.loads(ask("/TOKEN/news", {"after": status["version"]})[1])
    return " ".join(fault["message"] for fault in status["faults"])


def test_it_listens_on_the_loopback_and_prints_a_new_token(address):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", address)
    with Server(Desk()) as other:
        assert other.socket.getsockname()[0] == "127.0.0.1"
        assert other.guard.token not in address


def test_every_request_needs_the_token(ask):
    assert [ask(path)[0] for path in ("/?token=TOKEN", "/TOKEN/main.js")] == [200, 200]
    for path in ("/", "/?token=", "/?token=TOKENx", "/main.js", "/x/main.js", "/?token=%C3%A9"):
        assert ask(path)[0] == 403
    assert (ask("/TOKEN/state", {})[0], ask("/x/state", {})[0]) == (200, 403)


def test_a_foreign_host_or_origin_is_refused(ask, address):
    own = urlsplit(address).netloc
    assert ask("/TOKEN/state", {}, Origin=f"http://{own}")[0] == 200
    for headers in (
        {"Host": "other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
    ):
        assert ask("/TOKEN/state", {}, **headers)[0] == 403


def test_it_reads_and_writes_no_other_files(ask, folder):
    assert ask("/TOKEN/../server.py")[0] == 404
    (folder / "stars.txt").write_text("1 2\n3 4\n")
    stars = {"file": str(folder / "stars.txt"), "unit": "kappa", "pixel_size": 0.1}
    assert "command line" in faults_of(ask, {"lenses": [double(stellar_map=stars)]})
    assert faults_of(ask, {"lenses": [double()]}) == ""
    for name in ("../out", "a/b", ".hidden", ""):
        assert ask("/TOKEN/save", {"name": name, "kinds": [".json"], "replace": []})[0] == 400
    assert [path.name for path in folder.iterdir()] == ["stars.txt"]


def test_uploads_and_fits_are_bounded(ask):
    too_long = {"Content-Length": str(limits.MAX_UPLOAD_BYTES + 1)}
    assert ask("/TOKEN/upload?name=a", {}, **too_long)[0] == 413
    assert "at most 5,000 models" in faults_of(ask, {"lenses": [double()], "models": 10**6})


def test_nonsense_gets_an_answer_in_words(ask):
    assert ask("/TOKEN/store", [1])[0] == 400
    assert ask("/TOKEN/snap", {"point": "here"})[0] == 400
    assert "list" in faults_of(ask, {"lenses": 3})


def test_its_quad_is_the_manual_s():
    assert example_spec("quad").lenses == pixrs.read_spec(example("pg1115")).lenses
