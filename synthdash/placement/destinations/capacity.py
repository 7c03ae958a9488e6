"""Which places are open to whom, and who is left without one where they are too few."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from synthdash.core.arrays import BoolArray, IntArray
from synthdash.numerics.integerize.two_way import round_cells
from synthdash.numerics.ipf import TINY, scale_in_turn


class Pool(NamedTuple):
    """Persons, and the sites whose places they share. There is a place for each of them."""

    persons: IntArray
    sites: IntArray
    capacity: IntArray


def pools(
    person_class: IntArray,
    site_group: IntArray,
    admits: BoolArray,
    capacity: IntArray,
    zone: IntArray,
    rng: Generator,
) -> list[Pool]:
    """A pool for each class of person. `admits` has a row per class and a column per group of site.

    The class -1 takes no part. With too few places, every zone loses the same share of a class,
    to within one person. Persons are taken zone by zone, so the file's order of zones plays no
    part.
    """
    sizes, found = np.bincount(person_class + 1, minlength=len(admits) + 1)[1:], []
    by_zone = np.argsort(zone, kind="stable")
    person_class = person_class[by_zone]
    for at, places in enumerate(_shared_out(sizes, site_group, admits, capacity, rng)):
        persons, total = by_zone[person_class == at], int(places.sum())
        if 0 < total < len(persons):
            order = rng.permutation(persons)
            order = order[np.argsort(rng.permutation(zone.max() + 1)[zone[order]], kind="stable")]
            steps = (np.arange(total) * len(order) + rng.integers(len(order))) // total
            persons = order[steps]
        if total and len(persons):
            found.append(Pool(persons, np.flatnonzero(places), places[places > 0]))
    return found


def _shared_out(
    sizes: IntArray, site_group: IntArray, admits: BoolArray, capacity: IntArray, rng: Generator
) -> IntArray:
    """The places of each class at each site.

    A school for ages 6 to 17, beside those for 6 to 10, is shared so as to even out the places
    per pupil between the classes.
    """
    if admits.sum(axis=0).max() < 2:
        return admits[:, site_group] * capacity
    totals = np.bincount(site_group, capacity, admits.shape[1])
    shares = scale_in_turn(
        admits.astype(float),
        [
            lambda table: table * (sizes / (table @ totals + TINY))[:, None],
            lambda table: table / (table.sum(axis=0) + TINY),
        ],
        10_000,
        1e-12,
    )
    places = np.zeros((len(admits), len(capacity)), dtype=np.int64)
    sites, classes = np.nonzero(admits[:, site_group].T)
    wanted = shares[classes, site_group[sites]] * capacity[sites]
    places[classes, sites] = round_cells(wanted, sites, classes, rng)
    return places
