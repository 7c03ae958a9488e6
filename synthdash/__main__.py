"""Lets `python -m synthdash` stand for the `synthdash` command."""

from synthdash.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
