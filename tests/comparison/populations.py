"""Small populations, and a recount of them in plain Python."""

from collections import Counter

import pandas as pd

from synthdash.datasets.town import generate_town


def villages(sizes=(40, 90), seed=3):
    town = generate_town(sizes, seed)
    return town.households, town.persons


def typed(*households):
    """Each household is its zone, its type, then a (role, age) pair per member."""
    homes = [(at, zone, kind) for at, (zone, kind, *_) in enumerate(households)]
    people = [(at, *member, "f") for at, home in enumerate(households) for member in home[2:]]
    return (
        pd.DataFrame(homes, columns=["household_id", "zone", "type"]),
        pd.DataFrame(people, columns=["household_id", "role", "age", "sex"]),
    )


def recount(population):
    """Each level's counts in the cells of the paper's tables, the zone first."""
    homes = {home.household_id: home for home in population[0].itertuples()}
    sizes, persons = Counter(population[1]["household_id"]), Counter()
    for person in population[1].itertuples():
        home = homes[person.household_id]
        status = (person.role, home.type if person.role in ("head", "child") else "")
        persons[home.zone, min((int(person.age) + 5) // 10, 9), person.activity, status] += 1
    households = Counter((home.zone, home.type, min(sizes[at], 6)) for at, home in homes.items())
    return {"households": households, "persons": persons}
