"""Serve the pages, and open them in a browser."""

import os
from argparse import ArgumentParser, Namespace

from synthdash.core.errors import InputError

PASSWORD = "SYNTHDASH_PASSWORD"


def configure(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("--port", type=int, default=5006, help="default: %(default)s")
    add("--address", help="default: localhost, or with --room 0.0.0.0")
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--room", action="store_true", help="serve the whole network, and print what to share")
    add("--password", help=f"ask every visitor for it; default: the variable {PASSWORD}")
    add(
        "--origin",
        action="append",
        default=[],
        metavar="URL",
        help="another address that visitors use, such as a proxy's; can be repeated",
    )
    add("--prefix", default="", metavar="PATH", help="serve the pages under this path")
    add(
        "--limits",
        choices=["room", "own"],
        help="default: room if others can reach the server, and otherwise own",
    )


def run(arguments: Namespace) -> None:
    """Serve until interrupted."""
    password = os.environ.get(PASSWORD) if arguments.password is None else arguments.password
    if password is not None and not password.strip():
        raise InputError(f"The password is empty. Give one, or drop --password and {PASSWORD}.")

    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # Arrow's own keeps freed memory
    from synthdash.server.serve import serve  # Panel is slow to load, so only this command does

    serve(
        arguments.address or ("0.0.0.0" if arguments.room else "localhost"),
        arguments.port,
        show=not arguments.no_browser,
        origins=arguments.origin,
        prefix=arguments.prefix,
        password=password and password.strip(),  # as the login form's is
        limits=arguments.limits or ("room" if arguments.room else None),
    )
