"""Measure the town generator at the size of a region and of a country."""

import sys
import tempfile
from pathlib import Path

from meter import measure

SIZES = ((1310, 1000), (3000, 3400))  # zones, and persons in each

if __name__ == "__main__":
    for zones, persons in SIZES:
        call = f"generate_town([{persons}] * {zones}, unit='persons')"
        command = [
            sys.executable,
            "-c",
            f"from synthdash.datasets.town import generate_town; {call}",
        ]
        with tempfile.TemporaryDirectory() as folder:
            cost = measure(command, Path(folder, "log"))
        print(
            f"Town of {zones * persons:,} persons in {zones:,} zones: "
            f"{cost.cpu:.1f} s of CPU, {cost.wall:.1f} s of wall time, {cost.memory:.0f} MiB"
        )
