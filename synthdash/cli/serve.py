"""Serve the pages, and open them in a browser."""

from argparse import ArgumentParser, Namespace


def configure(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("--port", type=int, default=5006, help="default: %(default)s")
    parser.add_argument("--address", default="localhost", help="default: %(default)s")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(arguments: Namespace) -> None:
    """Serve until interrupted."""
    from synthdash.views.server import serve  # Panel is slow to load, so only this command does

    serve(arguments.address, arguments.port, show=not arguments.no_browser)
