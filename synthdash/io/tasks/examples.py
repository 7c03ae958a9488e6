"""The examples that ship in `data/`."""

from functools import cache
from pathlib import Path

from synthdash.core.errors import InputError
from synthdash.core.wording import quoted
from synthdash.io.readers.source import Source
from synthdash.io.tasks.pairing import read_problem, read_sample
from synthdash.pairing import Problem, Sample

PAIRING_EXAMPLES = {
    "toy": "The paper's toy",
    "lille_shaped": "Lille-shaped",
    "workers_firms": "Workers and firms",
}


def data_folder() -> Path:
    """Where the examples are: inside an installed wheel, or at the top of a checkout."""
    here = Path(__file__).parents[1]
    return here / "data" if (here / "data").is_dir() else here.parents[1] / "data"


@cache
def pairing_example(name: str) -> tuple[Problem, Sample, Sample]:
    """An example's problem and its two generated samples."""
    if name not in PAIRING_EXAMPLES:
        raise InputError(f'There is no example "{name}". Choose among {quoted(PAIRING_EXAMPLES)}.')

    def source(suffix: str) -> Source:
        return Source(name + suffix, (data_folder() / "pairing" / (name + suffix)).read_bytes())

    samples = (read_sample(source(f"_sample_{key}.csv.gz")) for key in "ab")
    return read_problem(source(".json")).problem, next(samples), next(samples)
