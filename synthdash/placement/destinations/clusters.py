"""Put nearby points together, so that a table of distances stays small."""

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray


def cluster(points: FloatArray, weights: FloatArray, most: int) -> IntArray:
    """Give each point one of at most `most` clusters. Clusters with near numbers are near.

    The clusters with the largest sums of squares are halved across their longest side, in turn.

    >>> cluster(np.array([[9.0, 0], [0, 0], [8, 0], [1, 0]]), np.ones(4), 2).tolist()
    [1, 0, 1, 0]
    """
    labels, count = np.zeros(len(points), dtype=np.int64), 1
    while count < most:
        offsets = points - means(points, weights, labels)[labels]
        squares = np.array([np.bincount(labels, weights * axis**2) for axis in offsets.T])
        sizes = squares.sum(axis=0)
        if sizes.max() < 1e-12:
            break
        largest = np.argsort(-sizes, kind="stable")[: most - count]
        is_split = np.zeros(count, dtype=bool)
        is_split[largest[sizes[largest] >= sizes.max() / 16]] = True
        beyond = offsets[np.arange(len(points)), squares.argmax(axis=0)[labels]] > 0
        halves = 2 * labels + (beyond & is_split[labels])
        numbers = np.cumsum(np.bincount(halves) > 0)
        if numbers[-1] == count:
            break
        labels, count = numbers[halves] - 1, int(numbers[-1])
    return labels


def means(values: FloatArray, weights: FloatArray, labels: IntArray) -> FloatArray:
    """The weighted mean of each column of `values`, by cluster."""
    sums = np.column_stack([np.bincount(labels, weights * column) for column in values.T])
    return sums / np.bincount(labels, weights)[:, None]
