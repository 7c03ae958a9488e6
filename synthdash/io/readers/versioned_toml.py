"""Read the TOML files that state a `format_version`: scenarios and import rules."""

import tomllib
from collections.abc import Mapping
from typing import Any

from synthdash.core.display import shortened
from synthdash.core.errors import InputError


def parse_toml(text: str) -> dict[str, Any]:
    """The file's top table. An error starts with the line, and the caller adds the file."""
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("top level: the brackets nest too deeply. Remove some.") from None
    except ValueError as error:
        cause, _, line = str(error).removesuffix(")").partition(" (at ")
        raise InputError(
            f"{line or 'top level'}: this is not valid TOML ({cause}). Look for text, or a name "
            "with a space or a sign in it, that lacks straight quotation marks, for a key given "
            "twice, or for a \\ in a path, which should be /."
        ) from None


def check_version(top: Mapping[str, Any], readable: int) -> None:
    """Refuse a file that states no version, or another than this release reads."""
    if (version := top.get("format_version")) is None:
        raise InputError(f"top level: start the file with format_version = {readable}.")
    if str(version) != str(readable):
        raise InputError(
            f"format_version: this release reads {readable}, not {shortened(str(version), 40)}. "
            "Upgrade synthdash."
        )
