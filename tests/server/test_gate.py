"""Who gets in, and how many. No socket is opened here."""

import asyncio
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace

import ipyvuetify
import pytest
import solara
from starlette.responses import PlainTextResponse

from kintown.server import app, room
from kintown.server.network import hosting
from kintown.server.network.gate import Gate
from kintown.server.room import Room
from kintown.server.session import Session
from kintown.server.work import Cancelled
from tests.server.conftest import SMALL


def ask(keys=(), query="", kind="http", **headers):
    """The first message of the gate's answer."""
    headers, sent = {"host": "127.0.0.1:80"} | headers, []
    pairs = [(k.replace("_", "-").encode(), v.encode()) for k, v in headers.items()]
    scope = {"type": kind, "headers": pairs, "query_string": query.encode(), "server": ("", 80)}

    async def send(message):
        sent.append(message)

    with ThreadPoolExecutor(1) as pool:  # Playwright may have this thread's event loop.
        pool.submit(asyncio.run, Gate(PlainTextResponse("in"), *keys)(scope, None, send)).result()
    return sent[0]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"host": "localhost:9000", "origin": "http://localhost:9000"}, 200),
        ({"sec_fetch_site": "cross-site", "sec_fetch_dest": "document"}, 200),
        ({"sec_fetch_site": "cross-site", "sec_fetch_dest": "iframe"}, 403),
        ({"origin": "http://other.test"}, 403),
        ({"origin": "http://127.0.0.1:81"}, 403),
        ({"origin": "null"}, 403),
        ({"host": "other.test:80", "origin": "http://other.test:80"}, 403),
    ],
)
def test_alone_it_answers_only_its_own_pages(headers, status):
    assert ask(**headers)["status"] == status
    assert (ask(kind="websocket", **headers)["type"] == "websocket.close") == (status == 403)


def test_a_class_needs_the_key_and_the_owners_key_is_not_left_in_the_address():
    keys = ("class", "own")
    for query in ("", "key=", "key=clas", "key=%C3%A9"):
        assert ask(keys, query)["status"] == 403
    assert b"kintown-key-80=class" in dict(ask(keys, "key=class")["headers"])[b"set-cookie"]
    assert ask(keys, cookie="kintown-key-80=class", host="teacher.test")["status"] == 200
    assert ask(keys, cookie="kintown-key-80=class", origin="http://other.test")["status"] == 403
    headers = dict(ask(keys, "key=own")["headers"])
    assert headers[b"location"] == b"/?key=class"
    assert headers[b"set-cookie"].startswith(b"kintown-own=own")


def test_the_link_for_every_address_names_one_that_others_can_use(monkeypatch):
    cards = {"lo": "127.0.0.1", "off": "192.0.2.1", "on": "192.0.2.7"}
    found = {k: [SimpleNamespace(family=socket.AF_INET, address=v)] for k, v in cards.items()}
    states = {name: SimpleNamespace(isup=name != "off") for name in cards}
    monkeypatch.setattr("psutil.net_if_addrs", lambda: found)
    monkeypatch.setattr("psutil.net_if_stats", lambda: states)
    assert (hosting.reachable("0.0.0.0"), hosting.reachable("::1")) == ("192.0.2.7", "[::1]")


def test_a_full_room_says_so_and_a_closed_tab_frees_its_place(monkeypatch):
    monkeypatch.setattr(room.ROOM, "most_visitors", 1)
    monkeypatch.setattr(Session, "at", lambda query: Session(SMALL))
    first, second = (solara.render(app.Page(), handle_error=False)[1] for _ in range(2))
    first.find(ipyvuetify.Btn, children=["Play"]).assert_single()
    second.find(ipyvuetify.Btn, children=["Play"]).assert_empty()
    first.close()
    second.find(ipyvuetify.Btn, children=["Try again"]).widget.fire_event("click", {})
    second.find(ipyvuetify.Btn, children=["Play"]).assert_single()
    second.close()
    assert room.ROOM.visitors == 0


@pytest.mark.parametrize("first_cancels", [False, True])
def test_work_is_shared_and_passes_on_when_its_owner_cancels(first_cancels):
    shared, has_begun, is_waiting = Room(), threading.Event(), threading.Event()

    def work(report):
        has_begun.set()
        is_waiting.wait()
        if first_cancels:
            raise Cancelled
        return "first"

    def first():
        with suppress(Cancelled):
            shared.once("key", work, print)

    threading.Thread(target=first).start()
    has_begun.wait()
    result = shared.once("key", lambda report: "second", lambda share: is_waiting.set())
    assert result == ("second" if first_cancels else "first")
