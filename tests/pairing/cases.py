"""Problems for the pairing tests, and a second reading of the rules to judge results by."""

from dataclasses import replace

import numpy as np

from synthdash.pairing import Problem, Side

NAMES = ("size_a", "freq_a", "degree_a", "pairing", "degree_b", "freq_b", "size_b")


def side(entity, size, frequencies=(1,), degrees=(1,), table=None):
    """A side with classes k=0, k=1 and so on. By default all its degrees are equally likely."""
    if table is None:
        table = np.full((len(frequencies), len(degrees)), 1 / len(degrees))
    classes = [f"k={i}" for i in range(len(frequencies))]
    return Side(entity, size, classes, frequencies, degrees, table)


def with_hard(problem, names):
    return replace(problem, relaxations=[float(name not in names) for name in NAMES])


def nrmse(problem, tables):
    """The seven errors, worked out without the package."""

    def rms(difference):
        return np.sqrt(np.mean(np.square(difference)))

    found = {"pairing": rms(tables.links / tables.links.sum() - problem.pairing_probabilities)}
    for key, wanted, counts in (("a", problem.a, tables.a), ("b", problem.b, tables.b)):
        found[f"size_{key}"] = abs(counts.sum() - wanted.size) / wanted.size
        found[f"freq_{key}"] = rms(counts.sum(axis=1) / counts.sum() - wanted.frequencies)
        rows = zip(counts, wanted.degree_probabilities, strict=True)
        found[f"degree_{key}"] = rms([n / n.sum() - p if n.any() else 0 * p for n, p in rows])
    return {name: found[name] for name in NAMES}


def total_error(problem, tables):
    pairs = zip(nrmse(problem, tables).values(), problem.relaxations, strict=True)
    return sum(error / relaxation for error, relaxation in pairs if relaxation)


def worst_hard_error(problem, tables):
    pairs = zip(nrmse(problem, tables).values(), problem.relaxations, strict=True)
    return max((error for error, relaxation in pairs if not relaxation), default=0)


def assert_consistent(problem, tables):
    """Whole counts, no forbidden cell, and in every class as many slots as links."""
    assert all(table.dtype.kind == "i" and table.min() >= 0 for table in tables)
    assert tables.links.sum() > 0
    assert not tables.links[problem.pairing_probabilities == 0].any()
    for wanted, counts, axis in ((problem.a, tables.a, 1), (problem.b, tables.b, 0)):
        assert not counts[wanted.degree_probabilities == 0].any()
        assert not counts[wanted.frequencies == 0].any()
        assert (counts @ wanted.degrees).tolist() == tables.links.sum(axis=axis).tolist()


def assert_reproduces(population, result):
    """Counting the entities and the links gives the result's tables, and no pair is repeated."""
    links, ends = population.links, []
    assert not links.duplicated().any()
    for key, wanted in result.problem.sides.items():
        entities, ids = getattr(population, key), links[f"id_{key}"].to_numpy()
        assert entities["id"].tolist() == list(range(1, len(entities) + 1))
        classes = np.array([wanted.classes.index(label) for label in entities["class"]])
        degrees = np.bincount(ids - 1, minlength=len(entities))
        counts = np.zeros(wanted.degree_probabilities.shape, int)
        np.add.at(counts, (classes, [list(wanted.degrees).index(d) for d in degrees]), 1)
        assert counts.tolist() == getattr(result.tables, key).tolist()
        ends.append(classes[ids - 1])
    counts = np.zeros(result.tables.links.shape, int)
    np.add.at(counts, tuple(ends), 1)
    assert counts.tolist() == result.tables.links.tolist()


GRAPHS = ("1:1", "1:n", "n:n", "tiny", "dense", "gaps")


def counted_graph(kind, seed):
    """Draw a graph. Give the all-hard problem that describes it, and its three tables.

    In "gaps", some pairs of classes never link and each side has a class with no entity.
    """
    rng = np.random.default_rng([GRAPHS.index(kind), seed])
    low, high = {"tiny": (1, 5), "dense": (5, 25)}.get(kind, (30, 400))
    sizes, widths = rng.integers(low, high, 2), rng.integers(1, 6, 2)
    classes = [rng.integers(width, size=n) for width, n in zip(widths, sizes, strict=True)]
    if kind in ("1:1", "1:n"):
        count = rng.integers(1, sizes.min())
        linked = np.zeros(sizes, bool)
        owners = rng.choice(sizes[0], count, replace=kind == "1:n")
        linked[owners, rng.choice(sizes[1], count, replace=False)] = True
    else:
        linked = rng.random(sizes) < {"tiny": 0.5, "dense": 0.9}.get(kind, 0.02)
    if kind == "gaps":
        linked &= (rng.random(widths) < 0.5)[np.ix_(*classes)]
        widths += 1
    linked[0, 0] |= not linked.any()

    sides, tables = [], []
    for entity, members, width, axis in zip(
        ("firm", "worker"), classes, widths, (1, 0), strict=True
    ):
        degrees, column = np.unique(linked.sum(axis=axis), return_inverse=True)
        counts = np.zeros((width, len(degrees)), int)
        np.add.at(counts, (members, column), 1)
        totals = counts.sum(axis=1)
        shares = counts / totals.clip(min=1)[:, None]
        sides.append(side(entity, len(members), totals / len(members), degrees, shares))
        tables.append(counts)
    links = np.zeros(widths, int)
    np.add.at(links, tuple(c[at] for c, at in zip(classes, linked.nonzero(), strict=True)), 1)
    return Problem(*sides, links / links.sum(), [0] * 7), (*tables, links)


DEGREES = ([1], [0, 1], [0, 1, 2, 3], [1, 2, 3], [1, 5, 100], [3, 0, 1], [2, 4], [0, 7, 2, 20])


def random_problem(seed, powers=(0, 9)):
    """Tables that need not agree, with zeros, and with sizes between two powers of ten."""
    rng = np.random.default_rng(seed)
    zeros = rng.choice([0, 0.2, 0.5])

    def shares(count):
        values = rng.dirichlet(np.ones(count)) * (rng.random(count) >= zeros)
        values[rng.integers(count)] += 0.05
        return values / values.sum()

    def random_side(entity, power):
        width, degrees = rng.integers(1, 7), DEGREES[rng.integers(len(DEGREES))]
        table = [shares(len(degrees)) for _ in range(width)]
        return side(entity, round(10**power), shares(width), degrees, table)

    first, second = rng.uniform(*powers, 2)
    if rng.random() < 0.7:
        second = np.clip(first + rng.normal(0, 0.3), *powers)
    a, b = random_side("firm", first), random_side("worker", second)
    pairing = shares(len(a.classes) * len(b.classes)).reshape(len(a.classes), -1)
    relaxations = 10 ** rng.uniform(-3, 3, 7) * (rng.random(7) >= rng.choice([0, 0.25, 0.5]))
    return Problem(a, b, pairing, relaxations)
