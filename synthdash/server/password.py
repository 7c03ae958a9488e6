"""Ask for the room's password, and slow down whoever guesses at it."""

import math
import os
import secrets
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from panel.auth import BasicLoginHandler

FREE_TRIES = 30
"""Wrong passwords that one address may send at once. A whole class may be behind it."""

SECONDS_PER_TRY = 2.0
"""After those, it gets one more try in this time."""

_LOGIN = str(Path(__file__).with_name("login.html"))


class Throttle:
    """Counts wrong passwords by address. A try that is turned away does not lengthen the wait."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._forgiven: dict[str, float] = {}
        """When each address will have all its free tries again."""

    def wait(self, address: str) -> float:
        """The seconds until an address may try again."""
        owed = self._forgiven.get(address, -math.inf) - self._clock()
        return max(owed - (FREE_TRIES - 1) * SECONDS_PER_TRY, 0.0)

    def count_wrong(self, address: str) -> None:
        """Take note of a wrong password."""
        now = self._clock()
        self._forgiven = {one: then for one, then in self._forgiven.items() if then > now}
        self._forgiven[address] = self._forgiven.get(address, now) + SECONDS_PER_TRY


class _Login(BasicLoginHandler):
    """While an address must wait, even the right password is turned away, or it would show."""

    def initialize(self, throttle: Throttle) -> None:
        self._throttle, self._is_right = throttle, False

    def get(self) -> None:
        """After a wrong password, Panel would forget which page the visitor had asked for."""
        if "error" in self.request.arguments:
            self.write(self._login_template.render(errormessage=True))
        else:
            super().get()

    def post(self) -> None:
        address = str(self.request.remote_ip)
        if seconds := math.ceil(self._throttle.wait(address)):
            self.set_status(429)
            self.set_header("Retry-After", seconds)
            self.write(self._login_template.render(must_wait=True))
            return
        super().post()
        if not self._is_right:
            self._throttle.count_wrong(address)

    def set_current_user(self, user: str) -> None:
        self._is_right = True
        super().set_current_user(user)


def authentication(password: str, prefix: str) -> dict[str, Any]:
    """The options of Panel's authentication, with a page that asks no outside host for a logo."""
    is_file = os.path.isfile(password)  # noqa: PTH113, as Panel would read it for a list of users
    return {
        "basic_auth": {"participant": password} if is_file else password,
        "cookie_secret": secrets.token_urlsafe(32),
        "cookie_path": f"{prefix}/",
        "root_path": f"{prefix}/",
        "login_template": _LOGIN,
        "logout_template": _LOGIN,
        "extra_patterns": [("/login", _Login, {"throttle": Throttle()})],
    }
