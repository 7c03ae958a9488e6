"""Start the server, with its password and its addresses, and run it until it is stopped."""

import gc
import logging
import os
import re
import sys
import threading
import webbrowser
from collections.abc import Sequence
from functools import partial
from typing import Any
from weakref import WeakSet

import panel as pn
from bokeh.settings import settings
from tornado.ioloop import PeriodicCallback
from tornado.web import RedirectHandler
from tornado.websocket import WebSocketClosedError

from synthdash.core.errors import InputError
from synthdash.io.readers.limits import LIMITS, in_room
from synthdash.server import example_cache
from synthdash.server.addresses import (
    EVERYWHERE,
    allowed_origins,
    is_local,
    own_addresses,
    url_prefix,
)
from synthdash.server.admission import Admission
from synthdash.server.open_pages import limit_arenas, open_pages
from synthdash.server.password import authentication
from synthdash.server.shared_host import HOST
from synthdash.server.studies import studies
from synthdash.server.study_keys import cookie_setter
from synthdash.server.warm_up import warm_up
from synthdash.views import hosting
from synthdash.views.pages.routes import page, routes
from synthdash.views.panel_internals import (
    answer_sliders_sooner,
    leave_out_mathjax,
    remember_defaults,
)


def serve(
    address: str,
    port: int,
    *,
    show: bool,
    origins: Sequence[str] = (),
    prefix: str = "",
    password: str | None = None,
    limits: str | None = None,
) -> None:
    """Listen on `address` until interrupted, and open a browser if `show`.

    `limits` is "room" or "own". Without it, a server that others can reach has a room's.
    """
    prefix, allowed = url_prefix(prefix), allowed_origins(address, port, origins)
    shared = bool(origins) or not is_local(address)
    os.environ[LIMITS] = limits or os.environ.get(LIMITS) or ("room" if shared else "own")
    hosting.install(HOST)
    studies.sets_cookies = True
    pages = {f"/{route}": partial(page, route) for route in routes()}
    try:
        server: Any = pn.serve(
            Admission().applications({"/": pages["/home"], **pages}),
            address=address,
            port=port,
            prefix=prefix,
            websocket_origin=allowed,
            transforms=[cookie_setter(port, prefix)],
            show=False,
            start=False,
            verbose=False,
            check_unused_sessions_milliseconds=1000,
            unused_session_lifetime_milliseconds=30_000,  # for a slow browser to connect
            **(authentication(password, prefix) if password else {}),
        )
    except (OSError, OverflowError) as error:
        raise InputError(
            f"{address}, port {port}: cannot listen there ({error}). "
            "Choose another with --port or --address."
        ) from None
    if prefix:  # without its last slash, it would lead to a page of sign-in outside the prefix
        target = {"url": f"{prefix}/", "permanent": False}
        server._tornado.add_handlers(".*", [(re.escape(prefix), RedirectHandler, target)])
    here = f"http://{'localhost' if address in EVERYWHERE else address}:{port}{prefix}/"
    print(f"synthdash is at {here} (Ctrl+C stops it)", flush=True)
    _print_addresses(address, port, prefix, origins, password)
    if show:
        server.io_loop.add_callback(webbrowser.open, here)
    _run(server)


def _print_addresses(
    address: str, port: int, prefix: str, origins: Sequence[str], password: str | None
) -> None:
    hosts = own_addresses() if address in EVERYWHERE else [address] * (not is_local(address))
    sites = ["/".join(origin.split("/")[:3]) for origin in origins if "://" in origin]
    links = [f"{site}{prefix}/" for site in (*sites, *(f"http://{host}:{port}" for host in hosts))]
    if links:
        print(f"Share this address: {links[0]}")
        for link in links[1:]:
            print(f"  or, on another network: {link}")
        print("It asks for the password." if password else "Anyone who can reach it can use it.")
    elif address in EVERYWHERE:
        print("This machine is on no network, so there is no address to share. Join one first.")
    sys.stdout.flush()


def _run(server: Any) -> None:
    connected: WeakSet[Any] = WeakSet()

    def expire_closed_pages() -> None:
        """A page does not connect twice, so one that is closed need not linger."""
        for session in server.get_sessions():
            if session.connection_count:
                connected.add(session)
            elif session in connected:
                session.request_expiration()

    for name in ("bokeh.server.views.ws", "panel.io.document"):  # a closed tab is no news
        logging.getLogger(name).addFilter(lambda line: "was closed" not in line.getMessage())
    logging.getLogger("asyncio").addFilter(
        lambda line: not (line.exc_info and isinstance(line.exc_info[1], WebSocketClosedError))
    )
    remember_defaults()
    leave_out_mathjax()
    if in_room():
        limit_arenas()
    else:  # a room is better served by fewer messages
        answer_sliders_sooner()
    for check in (settings.perform_document_validation, settings.perform_error_diagnostics):
        check.set_value(False)  # advice for a page's author, worked out anew for every visitor
    open_pages.owns_process = True
    sys.setswitchinterval(0.001)  # the event loop waits this long for a solve, at each message
    gc.freeze()  # the libraries stay for good, and need not be searched for garbage
    gc.set_threshold(20_000, 10, 20)
    server.start()
    PeriodicCallback(expire_closed_pages, 500).start()
    threading.Thread(target=warm_up, daemon=True).start()
    try:
        server.io_loop.start()
    finally:
        example_cache.processes.stop()
