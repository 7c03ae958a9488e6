"""A check that every page's charts must pass."""

import numpy as np

from synthdash.views.widgets.live import LiveChart


def assert_repainted_in_place(before, after):
    """Each chart keeps its figure, and ends with the data that a fresh drawing would have."""
    for old, new in zip(before, after, strict=True):
        live, fresh = LiveChart(""), LiveChart("")
        live.update(old)
        figure = live.__panel__()[0].object
        live.update(new)
        fresh.update(new)
        assert live.__panel__()[0].object is figure
        for pushed, drawn in zip(
            figure.renderers, fresh.__panel__()[0].object.renderers, strict=True
        ):
            for column, values in drawn.data_source.data.items():
                np.testing.assert_array_equal(pushed.data_source.data[column], values)
