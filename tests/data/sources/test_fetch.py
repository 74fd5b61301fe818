"""The download, against a server on loopback and a small invented package."""

import hashlib
import io
import sys
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest.mock import Mock

import pytest
import requests

from kintown import cli
from kintown.data import InputError
from kintown.data.sources import wpp2024, wpp_files
from tests.helpers import files_in, kintown

FILES = {"popF.txt": b"invented women", "popM.txt": b"invented men"}


def archive(files):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as tar:
        for name, content in files.items():
            member = tarfile.TarInfo(f"wpp2019/data/{name}")
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return packed.getvalue()


@pytest.fixture
def cache(tmp_path, monkeypatch):
    checksums = {name: hashlib.sha256(content).hexdigest() for name, content in FILES.items()}
    monkeypatch.setattr(wpp_files, "CHECKSUMS", checksums)
    monkeypatch.setattr(wpp_files, "CHECKSUMS_2024", dict(checksums))
    monkeypatch.delenv("KINTOWN_DATA", raising=False)
    monkeypatch.setattr(wpp_files.pooch, "os_cache", lambda _: tmp_path / "cache")
    return tmp_path / "cache" / "wpp2019"


@pytest.fixture
def answers(monkeypatch):
    """What the server says to each request in turn: a status, or a body."""
    queue = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            answer = queue.pop(0)
            body = b"" if isinstance(answer, int) else answer
            self.send_response(answer if isinstance(answer, int) else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(wpp_files, "URLS", (f"http://127.0.0.1:{server.server_port}/wpp",))
        monkeypatch.setattr(wpp_files, "URL_2024", wpp_files.URLS[0])
        yield queue
        server.shutdown()


def test_a_download_is_retried_and_then_not_repeated(cache, answers):
    answers += [503, archive({**FILES, "unused.txt": b""}), 500]
    assert wpp_files.fetch() == wpp_files.fetch() == cache
    assert files_in(cache) == FILES
    assert answers == [500]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (404, "Could not download"),
        (archive(FILES)[:90], "not a whole tar.gz"),
        (b"<html>Sign in</html>", "not a whole tar.gz"),
        (archive({**FILES, "popM.txt": b"changed"}), "popM.txt.*checksum"),
        (archive({"popF.txt": FILES["popF.txt"]}), "lacks popM.txt"),
    ],
    ids=["missing", "cut short", "a web page", "changed", "incomplete"],
)
def test_a_broken_download_leaves_no_cache(cache, answers, answer, message):
    answers.append(answer)
    with pytest.raises(InputError, match=message):
        wpp_files.fetch(retries=0)
    assert not list(cache.parent.iterdir())


def test_a_download_does_not_wait_for_ever(cache, answers, monkeypatch):
    get, limits = requests.get, []

    def watched(url, **options):
        limits.append(options.get("timeout"))
        return get(url, **options)

    monkeypatch.setattr(requests, "get", watched)
    answers.append(archive(FILES))
    wpp_files.fetch()
    (seconds,) = limits
    assert 10 <= seconds <= 120


def test_an_archive_on_disk_serves_too(cache, tmp_path):
    (tmp_path / "package.tar.gz").write_bytes(archive(FILES))
    assert files_in(wpp_files.fetch(tmp_path / "package.tar.gz")) == FILES


def test_a_folder_without_the_locations_still_serves(cache, answers):
    answers += [archive(FILES), 404, archive({**FILES, "UNlocations.txt": b"places"})]
    wpp_files.CHECKSUMS["UNlocations.txt"] = hashlib.sha256(b"places").hexdigest()
    assert files_in(wpp_files.fetch()) == files_in(wpp_files.fetch(retries=0)) == FILES
    assert "UNlocations.txt" in files_in(wpp_files.fetch())


def test_the_2024_files_come_one_by_one_and_are_kept_only_if_all_are_right(cache, answers):
    answers += [b"invented women", b"changed", b"invented women", 404, *FILES.values()]
    for message in ("popM.txt.*checksum.*--revision 2024", "download .*/wpp/popM.txt"):
        with pytest.raises(InputError, match=message):
            wpp_files.fetch(retries=0, revision=2024)
        assert not list(cache.parent.iterdir())
    folder = wpp_files.fetch(revision=2024)
    assert folder == wpp_files.fetch(revision=2024) == cache.with_name("wpp2024")
    assert files_in(folder) == FILES


@pytest.mark.parametrize(
    ("is_terminal", "reply", "status"), [(True, "y\n", 0), (True, "n\n", 2), (False, "y\n", 2)]
)
def test_missing_data_is_offered_only_at_a_terminal(
    cache, answers, monkeypatch, capsys, is_terminal, reply, status
):
    def names(folder):
        return {1: wpp_files.checked_file("popF.txt", folder, 2024).decode()}

    monkeypatch.setattr(wpp2024, "names", names)
    monkeypatch.setattr(cli, "gc", Mock())
    monkeypatch.setattr(sys, "argv", ["kintown", "data", "countries", "--revision", "2024"])
    monkeypatch.setattr(sys, "stdin", io.StringIO(reply))
    for stream in (sys.stdin, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: is_terminal)
    answers += FILES.values()
    with pytest.raises(SystemExit) as stop:
        cli.main()
    printed = capsys.readouterr()
    assert stop.value.code == status
    assert ("1  invented women" in printed.out) == (not answers) == (status == 0)
    assert ("kintown data fetch --revision 2024" in printed.err) == (status == 2)


def test_the_real_folder_passes_its_checksums(public_data, tmp_path, monkeypatch):
    source = public_data("wpp2019")
    monkeypatch.setenv("KINTOWN_DATA", str(tmp_path))
    assert kintown("data", "fetch", source).returncode == 0
    assert "578  Norway" in kintown("data", "countries").stdout
