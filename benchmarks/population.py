"""What the Population tab of /fitting costs on a large case, in processor time and in bytes."""

import argparse
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn

import synthdash as sd
from synthdash.views.widgets.population.clickable import Clickable

CASE = Path(__file__).parents[2] / "shared/reference/fitting/metro"


def main() -> None:
    """Print a line for each thing that a visitor does."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=CASE, help="a folder to fit")
    if not (case := parser.parse_args().data).is_dir():
        print(f"Skipped, since there is no folder {case}.")
        return
    warnings.simplefilter("ignore")
    model = sd.FittingModel.from_files(case)
    print(model.result.summary, len(model.warnings), "warnings.")
    sd.FittingModel(sd.LearnModel().problem).view()  # loads the libraries
    start = time.process_time()
    view = model.view()
    print(f"Build the view and draw it: {time.process_time() - start:.2f} s")

    def step(title: str, act: Callable[[], object]) -> None:
        start = time.process_time()
        act()
        seconds = time.process_time() - start
        size = sum(len(table.shown["markup"]) for table in view.main.select(Clickable))
        print(f"{title}: {seconds:.2f} s, {size / 1000:.0f} kB of tables")

    def choose(widget: Any, at: int) -> None:
        widget.value = widget.values[at]

    level, _, second = view.main.select(pn.widgets.Select)
    (mode,) = view.main.select(pn.widgets.RadioButtonGroup)
    step("Count persons", partial(choose, level, -1))
    step("Cross them with an attribute of their household", partial(choose, second, -1))
    step("Show one of the finest zones", partial(choose, view.zone, -1))
    step("Show all zones again", partial(choose, view.zone, 0))
    step("Browse the persons", partial(choose, mode, -1))
    (page,) = view.main.select(pn.widgets.IntInput)
    step("Go to page 100,000", partial(setattr, page, "value", 100_000))


if __name__ == "__main__":
    main()
