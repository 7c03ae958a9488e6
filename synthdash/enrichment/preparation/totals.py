"""Turn published totals into means, which depend on how many households share them."""

from collections import defaultdict

import numpy as np

from synthdash.core.arrays import FloatArray
from synthdash.enrichment.inputs.areas import Area
from synthdash.enrichment.problem import Coded


def with_totals_as_means(coded: Coded, weights: FloatArray, notes: list[str]) -> Coded:
    """Divide each total by the weight of its row's households.

    A wider area may hold more than this population, so its totals are left out.
    """
    published, areas = coded.published, coded.areas
    if published.is_total is None:
        return coded
    zones: dict[Area, list[int]] = defaultdict(list)
    for at, chain in enumerate(areas.chains):
        zones[chain[0]].append(at)
    tables = {}
    for name, (modalities, codes) in coded.attributes.items():
        width = len(modalities) + 1
        sums = np.bincount(areas.zone * width + codes + 1, weights, len(areas.names) * width)
        tables[name] = dict(zip(modalities, sums.reshape(-1, width).T[1:], strict=True))
    keys = published.rows[["attribute", "modality"]].to_numpy()
    sizes, wider = np.zeros(len(keys)), list[int]()
    for area, rows in areas.rows.items():
        for row in rows[published.is_total[rows]].tolist():
            sizes[row] = tables[keys[row, 0]][keys[row, 1]][zones[area]].sum()
            wider += [] if zones[area] else [row]
    if wider:
        notes.append(
            f"{published.place(min(wider))}: the totals of wider areas were left out, since a zone "
            "cannot borrow them. Give their means."
        )
    values = published.values.copy()
    values[:, -1] /= np.where(published.is_total, np.where(sizes > 0, sizes, np.nan), 1)
    return coded._replace(published=published._replace(values=values, is_total=None))
