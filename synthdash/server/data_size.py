"""Estimate the memory that some data takes, with all that it refers to."""

import gc
import sys
from collections.abc import Collection
from types import FunctionType, ModuleType

import numpy as np
import pandas as pd

_OBJECT = 80
"""Bytes that are counted for each text or shape in a column of Python objects."""


def data_size(data: object, shared: Collection[int] = ()) -> int:
    """The bytes of `data`, save the objects whose ids are `shared`. Each object counts once.

    >>> table = np.zeros(1000)
    >>> 8000 < data_size([table, {"half": table[:500]}]) < 9000
    True
    """
    seen: dict[int, object] = {}  # it holds each object, so that no id is used twice
    waiting, total = [data], 0
    while waiting:
        one = waiting.pop()
        if id(one) in seen or id(one) in shared or isinstance(one, type | ModuleType):
            continue
        seen[id(one)] = one
        if isinstance(one, np.ndarray):
            if one.base is None:
                total += one.nbytes + _OBJECT * one.size * one.dtype.hasobject
            waiting.append(one.base)
        elif isinstance(one, pd.DataFrame | pd.Series | pd.Index):
            total += _table_size(one)
        elif isinstance(one, FunctionType):
            waiting += one.__closure__ or ()
        else:
            total += sys.getsizeof(one)
            waiting += gc.get_referents(one)
    return total


def _table_size(table: pd.DataFrame | pd.Series | pd.Index) -> int:
    kinds = table.dtypes if isinstance(table, pd.DataFrame) else [table.dtype]
    objects = sum(map(pd.api.types.is_object_dtype, kinds))
    return int(np.sum(table.memory_usage())) + _OBJECT * len(table) * objects
