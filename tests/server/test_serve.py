"""Real servers on loopback, with visitors that speak Bokeh's protocol."""

import asyncio
import gc
import os
import platform
import re
import socket
import subprocess
import sys
import threading
import time
import weakref
from contextlib import contextmanager
from types import SimpleNamespace
from urllib.parse import urlencode, urlsplit

import panel as pn
import psutil
import pytest
from bokeh.models import Div
from bokeh.util.token import generate_jwt_token, generate_session_id, get_token_payload
from holoviews.plotting.bokeh import OverlayPlot
from tornado.httpclient import AsyncHTTPClient, HTTPClientError
from tornado.ioloop import IOLoop
from tornado.websocket import websocket_connect

import synthdash as sd
from benchmarks import driver
from benchmarks.visitor import Visitor, repaints, words
from synthdash.cli import main
from synthdash.io.readers import limits
from synthdash.io.readers.source import Source
from synthdash.server import addresses, admission
from synthdash.server.password import FREE_TRIES
from synthdash.server.shared_host import HOST
from synthdash.views import hosting
from synthdash.views.pages.frame import frame
from synthdash.views.widgets import live
from tests.views.pages.test_fitting_view import cars
from tests.views.widgets.test_worker import until

PERSONS = Source("persons.csv", b"person_id,zone\n1,a\n2,b\n")


@contextmanager
def listening(pages):
    options = {"show": False, "start": False, "check_unused_sessions_milliseconds": 100}
    server = pn.serve(pages, address="localhost", loop=IOLoop.current(), **options)
    server.start()
    try:
        yield server
    finally:
        server.stop()


async def emptied(server):
    for session in server.get_sessions():
        session.request_expiration()
    await until(lambda: not server.get_sessions())


def test_a_long_solve_holds_nobody_up_and_ends_with_its_tab(monkeypatch):
    models, solving, stopped = [], threading.Event(), threading.Event()
    monkeypatch.setattr(hosting, "_installed", HOST)

    class Slow(sd.FittingModel):
        def solve(self, progress):
            solving.set()
            try:
                for _ in range(3000):
                    progress(0.5)
                    time.sleep(0.01)
            except Exception:
                stopped.set()
                raise

    def page(model):
        models.append(weakref.ref(model))
        view = model.view()
        return frame("fitting", sidebar=[view.controls], main=[view.main])

    def plots():
        return sum(issubclass(type(one), OverlayPlot) for one in gc.get_objects())

    gc.collect()
    drawn_before = plots()

    async def visit():
        pages = {
            "/slow": lambda: page(Slow(cars([(30, 10)]))),
            "/quick": lambda: page(sd.PairingModel.example()),
            "/unplaced": lambda: page(sd.PlacementModel.from_files([PERSONS])),
        }
        with listening(pages) as server:
            monkeypatch.setattr(live, "FIRST_RUN_WAIT", 0.1)
            slow = await Visitor.open(f"http://localhost:{server.port}/slow")
            monkeypatch.setattr(live, "FIRST_RUN_WAIT", 20)
            quick = await Visitor.open(f"http://localhost:{server.port}/quick")
            assert any(model["name"] == "Figure" for model in quick.models)  # it came painted
            await quick.change(quick.titled("Links per dwelling"), 1)
            async with asyncio.timeout(20):
                while not repaints(await quick.events()):
                    pass
            assert solving.is_set() and not stopped.is_set()
            slow.close()
            await until(stopped.is_set)
            assert len(server.get_sessions()) == 2  # the work ended before the session did
            quick.close()
            (await Visitor.open(f"http://localhost:{server.port}/unplaced")).close()
            await emptied(server)
            await until(lambda: gc.collect() >= 0 and not any(model() for model in models))
            assert plots() == drawn_before

    asyncio.run(visit())


def test_a_result_that_comes_while_the_browser_starts_is_not_lost(monkeypatch):
    monkeypatch.setattr(live, "FIRST_RUN_WAIT", 0.01)
    label, fetched = Div(text="waiting"), threading.Event()

    def work(progress):
        fetched.wait(20)
        return lambda: label.update(text="solved")  # as a chart's data is: not through Panel

    def page():
        live.Worker(work, print).open()
        return frame("home", main=[pn.pane.Bokeh(label)])

    async def visit():
        with listening({"/page": page}) as server:
            visitor = await Visitor.open(f"http://localhost:{server.port}/page", drawn=False)
            fetched.set()
            await asyncio.sleep(0.3)
            await visitor.drawn()
            async with asyncio.timeout(10):
                while "solved" not in words(await visitor.events()):
                    pass
            visitor.close()
            await emptied(server)

    asyncio.run(visit())


def test_a_full_room_says_so_until_someone_leaves(monkeypatch):
    monkeypatch.setenv(limits.LIMITS, "room")
    monkeypatch.setattr(admission, "MOST_PAGES", 1)

    async def visit():
        pages = admission.Admission().applications(
            {"/home": lambda: frame("home", main=["Welcome"])}
        )
        with listening(pages) as server:

            async def seen():
                page = await Visitor.open(f"http://localhost:{server.port}/home")
                page.close()
                return str(page.models)

            assert "Welcome" in await seen()
            assert "as many pages open" in await seen()
            await emptied(server)
            assert "Welcome" in await seen()

    asyncio.run(visit())


def test_a_password_guards_pages_and_sockets_under_a_prefix(tmp_path):
    async def visit(site):
        async def fetch(path, **options):
            return await AsyncHTTPClient().fetch(
                site + path, raise_error=False, follow_redirects=False, **options
            )

        async def sign_in(password):
            form = urlencode({"username": "ana", "password": password})
            answer = await fetch("/login", method="POST", body=form)
            cookies = (cookie.split(";")[0] for cookie in answer.headers.get_list("Set-Cookie"))
            return answer.headers["Location"], {"Cookie": "; ".join(cookies)}

        assert (await fetch("/pairing")).headers["Location"].startswith("./login?next=")
        assert (await fetch("")).headers["Location"] == "/class/"
        assert "Set-Cookie: next_url" not in str((await fetch("/login?error=x")).headers)
        for path in ("/login", "/logout"):
            form = (await fetch(path)).body.decode()
            assert 'type="password"' in form and "//" not in form
        token = generate_jwt_token(generate_session_id())
        with pytest.raises(HTTPClientError, match="403"):
            await websocket_connect(f"ws{site[4:]}/pairing/ws", subprotocols=["bokeh", token])
        target, cookie = await sign_in("wrong")
        assert "error" in target and (await fetch("/pairing", headers=cookie)).code == 302

        target, cookie = await sign_in("tulip")
        assert target == "/class/"
        with pytest.raises(HTTPClientError, match="403"):
            await Visitor.open(f"{site}/home", cookie | {"Origin": "https://other.example"})
        visitor = await Visitor.open(f"{site}/pairing", cookie | {"Origin": "https://lab.example"})
        async with asyncio.timeout(30):
            await visitor.change(visitor.titled("Links per dwelling"), 1)
            while not repaints(await visitor.events()):
                pass
            size = next(m for m in visitor.models if m["attributes"].get("high") == 10**9)
            await visitor.change(size, 10**9)
            while "limit of 1,000,000" not in words(await visitor.events()):
                pass
        visitor.close()

        [issued] = (await fetch("/pairing", headers=cookie)).headers.get_list("Set-Cookie")
        key, *attributes = issued.split("; ")
        assert sorted(attributes) == ["HttpOnly", "Path=/class/", "SameSite=Lax"]
        own, forged = ({"Cookie": f"{cookie['Cookie']}; {one}"} for one in (key, key[:-1]))
        assert "Set-Cookie" in (await fetch("/home", headers=forged)).headers
        page = await fetch("/home", headers=own)
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        assert "Set-Cookie" not in page.headers
        assert key.split("=")[1] not in str(get_token_payload(token))
        seeds = []
        for query, headers in (("?seed=41", own), ("", own), ("", cookie)):
            visitor = await Visitor.open(f"{site}/pairing{query}", headers)
            seeds.append(visitor.titled("Seed")["attributes"]["value"])
            visitor.close()
        assert seeds == [41, 41, 0]

        form = {"method": "POST", "body": urlencode({"username": "ana", "password": "rose"})}
        codes = [(await fetch("/login", **form)).code for _ in range(2 * FREE_TRIES)]
        assert codes[0] == 302 and codes.count(429) > FREE_TRIES / 2

    log, flags = tmp_path / "log", ["--prefix", "class", "--origin", "https://lab.example"]
    environment = os.environ | {"SYNTHDASH_PASSWORD": "tulip"}
    with driver.server_process(log, [*driver.SERVE, *flags], env=environment) as (address, pid):
        asyncio.run(visit(f"{address}/class"))
        sockets = [c.laddr for c in psutil.Process(pid).net_connections() if c.status == "LISTEN"]
    assert {(addresses.is_local(ip), port) for ip, port in sockets} == {
        (True, urlsplit(address).port)
    }
    assert "Share this address: https://lab.example/class/\n" in log.read_text()
    assert not re.search("Traceback|tulip", log.read_text())


THREADS_IN_A_ROOM = """
import ctypes, threading, types
from synthdash.server import serve

def solve_together():
    together = threading.Barrier(7)
    ctypes.CDLL(None).malloc_stats()
    for _ in range(6):
        threading.Thread(target=lambda: (bytearray(10_000), together.wait())).start()
    together.wait()
    ctypes.CDLL(None).malloc_stats()

serve.warm_up = int
loop = types.SimpleNamespace(start=solve_together)
serve._run(types.SimpleNamespace(start=int, io_loop=loop))
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="Arenas are glibc's.")
def test_a_rooms_threads_get_no_arenas_of_their_own():
    command, environment = [sys.executable, "-c", THREADS_IN_A_ROOM], {limits.LIMITS: "room"}
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)
    _, before, after = done.stderr.split(b"Arena 0:")
    assert after.count(b"Arena") == before.count(b"Arena")


def test_a_room_allows_each_of_the_machines_addresses(monkeypatch):
    found = {"docker0": "172.17.0.1", "lo": "127.0.0.1", "wlan0": "192.168.1.7", "off": "10.0.0.2"}
    entries = {n: [SimpleNamespace(family=socket.AF_INET, address=ip)] for n, ip in found.items()}
    states = {name: SimpleNamespace(isup=name != "off") for name in found}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    assert addresses.own_addresses() == ["192.168.1.7", "172.17.0.1"]
    assert "192.168.1.7:80" in addresses.allowed_origins("0.0.0.0", 80, [])
    assert addresses.allowed_origins("localhost", 80, []) == ["127.0.0.1:80", "localhost:80"]


@pytest.mark.parametrize("flag", [("--origin", "a b"), ("--prefix", "(x"), ("--password", " ")])
def test_a_bad_flag_is_explained(flag, capsys):
    assert main(["serve", "--no-browser", *flag]) == 2
    assert flag[0] in capsys.readouterr().err
