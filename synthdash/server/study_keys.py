"""The key by which a visitor's browser asks for their study. It travels in a cookie only.

A key is signed with a secret that is new at each start, so a key that this server did not issue
is never adopted. Studies are kept under a hash of the key, and pages see only that.
"""

import hashlib
import hmac
import secrets
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qs

from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.web import OutputTransform

from synthdash.io.readers.limits import in_room

_NAME = "synthdash-study"
_YEAR = 365 * 24 * 3600
_secret = secrets.token_bytes(32)


class Claim(NamedTuple):
    """The hash of a visitor's key, and the cookie that their browser must set if the key is new."""

    hashed_key: str
    cookie: str = ""


def cookie_setter(port: int, prefix: str) -> type[OutputTransform]:
    """What gives each visitor of our own server a key, which no script of a page can read.

    Browsers send a cookie to every port of a host, so its name has the port in it.
    """
    name = f"{_NAME}-{port}"

    class SetCookie(OutputTransform):
        def __init__(self, request: HTTPServerRequest) -> None:
            cookies: Any = request.cookies
            claim = _claim(name, cookies[name].value if name in cookies else "")
            for other in [other for other in cookies if other.startswith(_NAME)]:
                del cookies[other]  # Panel writes a request's cookies into the page
            cookies[_NAME] = claim.hashed_key
            is_https = request.headers.get("X-Forwarded-Proto", request.protocol) == "https"
            attributes = f"; Path={prefix}/; HttpOnly" + "; Secure" * is_https
            self._cookie = claim.cookie and claim.cookie + attributes

        def transform_first_chunk(
            self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
        ) -> tuple[int, HTTPHeaders, bytes]:
            if self._cookie and status_code == 200 and "html" in headers.get("Content-Type", ""):
                headers.add("Set-Cookie", self._cookie)
            return status_code, headers, chunk

    return SetCookie


def claim_of(request: Any, set_by_server: bool) -> Claim | None:
    """Whose study the request for a page is for, or None if it must have nobody's.

    Whoever chose the id of a page's session can join that session, so a link that names one never
    shows a study.
    """
    if any(key.startswith("bokeh-") for key in parse_qs(getattr(request, "query", ""))):
        return None
    cookies: Mapping[str, str] = request.cookies
    if set_by_server:
        return Claim(cookies[_NAME]) if _NAME in cookies else None
    port = str(request.headers.get("Host", "")).rpartition(":")[2]
    name = f"{_NAME}-{port if port.isdecimal() else 80}"
    return _claim(name, cookies.get(name, ""))


def _claim(name: str, key: str) -> Claim:
    cookie = ""
    if not hmac.compare_digest(key.encode(), _signed(key.partition(".")[0]).encode()):
        key = _signed(secrets.token_urlsafe(24))
        # With Strict, a link from another site would come without the key, and get a new one.
        cookie = f"{name}={key}; SameSite=Lax" + f"; Max-Age={_YEAR}" * (not in_room())
    return Claim(hashlib.sha256(key.encode()).hexdigest(), cookie)


def _signed(word: str) -> str:
    return f"{word}.{hmac.new(_secret, word.encode(), 'sha256').hexdigest()}"
