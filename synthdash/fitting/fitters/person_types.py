"""The sample's persons, merged into types that count the same on every control."""

from typing import Any, NamedTuple, Self

import numpy as np

from synthdash.core.arrays import FloatArray, IntArray
from synthdash.fitting.inputs.coded import Coded
from synthdash.fitting.inputs.incidence import merge


class Members(NamedTuple):
    """Each type of person's `incidence`, and how many of it a kind of household has on average."""

    incidence: FloatArray
    composition: Any

    @classmethod
    def of(cls, coded: Coded, categories: IntArray) -> Self:
        """Merge the persons on some of the categories."""
        from scipy import sparse  # slow to import, and only HIPF gets here

        memberships, sample = coded.memberships, coded.sample
        amounts = {
            column: coded.amounts[at]
            for column, at in enumerate(categories.tolist())
            if at in coded.amounts and coded.controls.categories[at].level != sample.unit
        }
        types = merge(np.where(np.isin(memberships, categories), memberships + 1, 0))
        if amounts:
            types = merge(np.array([types, *amounts.values()]))
        first = np.unique(types, return_index=True)[1]
        incidence = (memberships[:, first, None] == categories).any(axis=0).astype(float)
        for column, amount in amounts.items():
            incidence[:, column] = amount[first]
        kinds, prior = coded.kind[sample.owner], np.bincount(coded.kind, sample.prior)
        shares = sample.prior[sample.owner] / np.where(prior > 0, prior, 1)[kinds]
        return cls(incidence, sparse.csr_array((shares, (kinds, types)), (len(prior), len(first))))

    def among(self, kinds: IntArray) -> Self:
        """Keep some kinds of household."""
        return self._replace(composition=self.composition[kinds])
