"""A visitor with no browser. It loads a page, then speaks Bokeh's websocket protocol."""

import json
import re
from collections.abc import Iterator, Mapping
from html import unescape
from itertools import count
from typing import Any, Self
from urllib.parse import urlsplit

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import WebSocketClientConnection, websocket_connect

Model = dict[str, Any]
"""One of Bokeh's objects as it is sent: its `name`, `id` and `attributes`."""


class Visitor:
    """`models` are those of the page as it first came. `cookie` is the key of a new study."""

    def __init__(self, socket: WebSocketClientConnection, cookie: str) -> None:
        self._socket, self._serials, self.cookie = socket, count(), cookie
        self.models: list[Model] = []

    @classmethod
    async def open(
        cls, url: str, headers: Mapping[str, str] | None = None, drawn: bool = True
    ) -> Self:
        """Do what a browser does, but for fetching the scripts. It may stop before `drawn`."""
        scheme, host, path, *_ = urlsplit(url)
        sent = {"Origin": f"{scheme}://{host}", **(headers or {})}
        client = AsyncHTTPClient(max_clients=100)
        page = await client.fetch(url, headers=sent, request_timeout=120)
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        request = HTTPRequest(
            f"ws://{host}{path.rstrip('/')}/ws", headers=sent, request_timeout=120
        )
        cookie = page.headers.get("Set-Cookie", "").partition(";")[0]
        visitor = cls(await websocket_connect(request, subprotocols=["bokeh", token]), cookie)
        await visitor._receive()  # the server's greeting
        await visitor._send("PULL-DOC-REQ", {})
        while "doc" not in (content := await visitor._receive()):
            pass
        visitor.models = list(models_in(content["doc"]["roots"]))
        if drawn:
            await visitor.drawn()
        return visitor

    async def drawn(self) -> None:
        """Tell the server that the page is on the screen."""
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        await self._patch(kind="MessageSent", msg_type="bokeh_event", msg_data=ready)

    def titled(self, title: str, kind: str = "") -> Model:
        """The first widget whose title starts so, and whose class's name ends with `kind`."""
        widgets = (m for m in self.models if m["name"] != "TabPanel" and m["name"].endswith(kind))
        return next(m for m in widgets if str(m["attributes"].get("title")).startswith(title))

    async def change(self, model: Model, value: object, attribute: str = "value") -> None:
        """Set a widget, as a drag or a click does."""
        await self._patch(kind="ModelChanged", model={"id": model["id"]}, attr=attribute, new=value)

    async def events(self) -> list[dict[str, Any]]:
        """The changes to the page that the server sends next."""
        while not (events := (await self._receive()).get("events")):
            pass
        return events

    def close(self) -> None:
        """Close the tab."""
        self._socket.close()

    async def _patch(self, **event: object) -> None:
        await self._send("PATCH-DOC", {"events": [event]})

    async def _send(self, kind: str, content: object) -> None:
        for part in ({"msgid": str(next(self._serials)), "msgtype": kind}, {}, content):
            await self._socket.write_message(json.dumps(part))

    async def _receive(self) -> dict[str, Any]:
        header, _, content = [json.loads(await self._frame()) for _ in range(3)]
        for _ in range(2 * header.get("num_buffers", 0)):
            await self._frame()
        if header["msgtype"] == "ERROR":
            raise ConnectionError(content["text"])
        return content

    async def _frame(self) -> str | bytes:
        if (frame := await self._socket.read_message()) is None:
            raise ConnectionError("The server closed the connection.")
        return frame


def models_in(value: object) -> Iterator[Model]:
    """Every object that is defined in a message, or in a part of one."""
    if isinstance(value, dict):
        if value.get("type") == "object" and "id" in value:
            yield {"attributes": {}, **value}
        value = list(value.values())
    for item in value if isinstance(value, list) else ():
        yield from models_in(item)


def repaints(events: list[dict[str, Any]]) -> bool:
    """Whether a chart gets new data, or is drawn anew."""
    return any(event["kind"] == "ColumnDataChanged" for event in events) or any(
        model["name"] == "Figure" for model in models_in(events)
    )


def new_columns(events: list[dict[str, Any]], name: str) -> Iterator[list[str]]:
    """The texts in the column `name`, for each chart in which they changed or that is new."""
    changed = (event for event in events if event["kind"] == "ColumnDataChanged")
    new = (one["attributes"] for one in models_in(events) if one["name"] == "ColumnDataSource")
    for source in (*changed, *new):
        if name in (data := dict(source["data"].get("entries", ()))):
            yield data[name]["array"]


def words(events: list[dict[str, Any]]) -> str:
    """The new markup that some changes bring."""
    return "".join(unescape(str(e["new"])) for e in events if e.get("attr") == "text")
