"""A population, and what is published about an attribute that it lacks."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

import pandas as pd

from synthdash.core.columns import Input
from synthdash.core.display import html_card
from synthdash.core.frames import independent_copy
from synthdash.enrichment.inputs.areas import Areas, locate
from synthdash.enrichment.inputs.modalities import Attribute, match_attributes
from synthdash.enrichment.inputs.published import ALL, Published, parse_published


class Coded(NamedTuple):
    """A problem as the numerics read it."""

    population: Input
    published: Published
    attributes: dict[str, Attribute]
    areas: Areas
    warnings: tuple[str, ...]
    persons: Input | None


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A population, and published figures for an attribute that it lacks.

    It is checked when it is built. Messages call a row by its index.

    Parameters
    ----------
    population : DataFrame
        A row per household.
    published : DataFrame
        Quantiles, means, totals, counts or shares, wide or long, as in docs/enrichment.md. Its keys
        may be named levels of the index. `synthdash.read_filosofi` gives INSEE's files this way.
    zones : list of str, optional
        The population's columns of zones, finest first. By default they are detected.
    area : str, optional
        The published zone of a population that has no such column.
    persons : DataFrame, optional
        A row per person, with `household_id` and an age, from which to count consumption units.
    numbers : bool, default False
        Whether brackets give numbers, not labels. Beside a mean or a quantile they always do.
    decimal_comma : bool, default False
        Whether a weight may be text such as 1,5.
    names : dict, optional
        What messages call each table, if not by its argument.
    notes : tuple of str, optional
        What was assumed in reading the input. They are passed on among the warnings.

    Examples
    --------
    >>> import pandas as pd
    >>> import synthdash as sd
    >>> homes = pd.DataFrame({"tenure": ["own", "rent"] * 500})
    >>> quartiles = pd.DataFrame(
    ...     [["tenure", "own", 20, 30, 45], ["tenure", "rent", 10, 15, 25]],
    ...     columns=["attribute", "modality", "Q1", "median", "Q3"],
    ... )
    >>> problem = sd.enrichment.Problem(homes, quartiles)
    >>> problem.figures
    ('Q1', 'median', 'Q3')
    """

    population: pd.DataFrame
    published: pd.DataFrame
    _: KW_ONLY
    zones: Sequence[str] = ()
    area: str | None = None
    persons: pd.DataFrame | None = None
    numbers: bool = False
    decimal_comma: bool = False
    names: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    _coded: Coded = field(init=False)

    def __post_init__(self) -> None:
        if isinstance(self.published, pd.DataFrame):
            object.__setattr__(self, "published", _keys_in_columns(self.published))
        population, table = (
            Input.of(self.names.get(key, key), getattr(self, key))
            for key in ("population", "published")
        )
        notes = list(self.notes)
        published = parse_published(table, population.cells, notes, self.numbers)
        zones = [self.zones] if isinstance(self.zones, str) else self.zones
        areas = locate(population, published, zones, self.area, notes)
        attributes = match_attributes(population, published, notes)
        persons = None
        if self.persons is not None:
            persons = Input.of(self.names.get("persons", "persons"), self.persons)
            object.__setattr__(self, "persons", self.persons.copy(deep=False))
        coded = Coded(population, published, attributes, areas, tuple(notes), persons)
        # Copies, so that a later edit of the caller's tables cannot part them from their codes.
        copies = {key: independent_copy(getattr(self, key)) for key in ("population", "published")}
        for key, value in {**copies, "zones": areas.columns, "_coded": coded}.items():
            object.__setattr__(self, key, value)

    @property
    def attributes(self) -> tuple[str, ...]:
        """The population's columns by which figures are published."""
        return tuple(name for name in self._coded.attributes if name != ALL)

    @property
    def figures(self) -> tuple[str, ...]:
        """The names of the quantiles, lowest first, the brackets and "mean". Or the categories."""
        return self._coded.published.columns

    @property
    def categorical(self) -> bool:
        """Whether the new attribute is a category, and not a number."""
        return self._coded.published.levels is None

    @property
    def _unit(self) -> str:
        """What to call a row of the population."""
        is_person = "person_id" in self.population and self.persons is None
        return "person" if is_person else "household"

    def __repr__(self) -> str:
        return f"<Problem: {len(self.population):,} households, {len(self.published):,} rows>"

    def _repr_html_(self) -> str:
        facts = {
            "households": f"{len(self.population):,}",
            "published rows": f"{len(self.published):,}",
            "attributes": ", ".join(self.attributes),
            "figures": ", ".join(self.figures),
        }
        return html_card("Enrichment problem", facts)


def _keys_in_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Turn the named levels of an index, such as the attribute and the modality, into columns."""
    keys = [name for name in table.index.names if name is not None and name not in table.columns]
    return table.reset_index(keys) if keys else table
