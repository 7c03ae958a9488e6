"""PopulationSim's control expressions, interpreted from their syntax tree and never run."""

import ast
import operator
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from synthdash.core.arrays import FloatArray
from synthdash.core.errors import InputError
from synthdash.core.frames import as_text
from synthdash.core.wording import listing

MOST_CHARACTERS = 20_000
MOST_NODES = 5_000
MOST_DEPTH = 100

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.Invert: operator.invert,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
}
_CONSTANTS = {"np.inf": np.inf, "np.Inf": np.inf, "np.nan": np.nan, "np.NaN": np.nan}
_TYPES = {"int": "int64", "float": "float64", "bool": "bool", "str": "str"}
_TYPES |= {name: name for name in ("int8", "int16", "int32", "int64", "float32", "float64")}

# What may be called, with the kind of each argument: a column, a scalar, either, a list or a type.
_COMPARISON = {"other": "either"}
_METHODS: dict[str, dict[str, str]] = {
    "isin": {"values": "list"},
    "between": {"left": "either", "right": "either", "inclusive": "scalar"},
    "fillna": {"value": "either"},
    "clip": {"lower": "scalar", "upper": "scalar"},
    "astype": {"dtype": "type"},
    "str.startswith": {"pat": "scalar"},
    "str.endswith": {"pat": "scalar"},
    **{name: {} for name in ("isna", "isnull", "notna", "notnull", "abs", "round")},
    **{name: {} for name in ("str.lower", "str.upper", "str.strip")},
    **dict.fromkeys(("eq", "ne", "lt", "le", "gt", "ge"), _COMPARISON),
}
_FUNCTIONS: dict[str, tuple[Callable[..., Any], tuple[str, ...]]] = {
    "np.where": (np.where, ("column", "either", "either")),
    "np.isin": (np.isin, ("column", "list")),
    **{f"np.{n}": (getattr(np, n), ("column",)) for n in ("isnan", "isfinite", "abs", "floor")},
    **{f"pd.{n}": (getattr(pd, n), ("column",)) for n in ("isna", "isnull", "notna", "notnull")},
    **{
        f"np.{n}": (getattr(np, n), ("either", "either"))
        for n in ("minimum", "maximum", "logical_and", "logical_or")
    },
    "np.logical_not": (np.logical_not, ("column",)),
}


def evaluate(
    text: str, table: str, column: Callable[[str], pd.Series], rows: int
) -> tuple[FloatArray, list[str]]:
    """What each of a table's `rows` counts, and the columns that were read to tell.

    >>> sizes = {"NP": pd.Series([1, 4, 6])}
    >>> evaluate("(households.NP >= 4) & (households.NP < np.inf)", "households", sizes.get, 3)
    (array([0., 1., 1.]), ['NP'])
    """
    interpreter = _Interpreter(table, column)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        value = interpreter.value(_parsed(text.strip()))
    values = value if isinstance(value, pd.Series) else pd.Series([value] * rows)
    if _is_text(values):
        raise InputError("it gives text. Compare that with a value, as in == 'car'.")
    return values.to_numpy(float, na_value=np.nan, copy=True), list(interpreter.read)


def _parsed(text: str) -> ast.expr:
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"it is over {MOST_CHARACTERS:,} characters long. Shorten it.")
    too_deep = f"it is nested over {MOST_DEPTH} deep. Use .isin([...]) for a long chain of |."
    try:
        tree = ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError) as error:
        cause = getattr(error, "msg", error)
        raise InputError(f"it is not a Python expression ({cause}). Correct it.") from None
    except (RecursionError, MemoryError):
        raise InputError(too_deep) from None
    layer: list[ast.AST] = [tree]
    nodes = 0
    for _ in range(MOST_DEPTH):
        nodes += len(layer)
        layer = [child for node in layer for child in ast.iter_child_nodes(node)]
    if layer:
        raise InputError(too_deep)
    if nodes > MOST_NODES:
        raise InputError(f"it has over {MOST_NODES:,} parts. Shorten it.")
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, int):
            _apply(node, int, node.value)
    return tree


class _Interpreter:
    """Values are columns, numbers and text. Only numbers take part in arithmetic."""

    def __init__(self, table: str, column: Callable[[str], pd.Series]) -> None:
        self.read: dict[str, None] = {}
        self._table, self._column = table, column

    def value(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(str() | float() | int() as value):
                return value
            case ast.Attribute(ast.Name("np")) if ast.unparse(node) in _CONSTANTS:
                return _CONSTANTS[ast.unparse(node)]
            case ast.Attribute(ast.Name(table), name) | ast.Subscript(
                ast.Name(table), ast.Constant(str() as name)
            ) if table == self._table:
                self.read[name] = None
                return self._column(name)
            case ast.Compare(left, [sign], [right]) if type(sign) in _OPERATORS:
                return _apply(node, _OPERATORS[type(sign)], self.value(left), self.value(right))
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _apply(node, _OPERATORS[type(sign)], self._number(left), self._number(right))
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return _apply(node, _OPERATORS[type(sign)], self._number(operand))
            case ast.Call():
                return self._call(node)
        raise _refusal(node, self._table)

    def _number(self, node: ast.expr) -> Any:
        if _is_text(value := self.value(node)):
            raise InputError(
                f"{_shown(node)} is text, and cannot be calculated with. Compare it with a value, "
                "and put each comparison in parentheses."
            )
        return value

    def _call(self, node: ast.Call) -> Any:
        if (name := ast.unparse(node.func)) in _FUNCTIONS:
            function, kinds = _FUNCTIONS[name]
            if node.keywords or len(node.args) != len(kinds):
                raise InputError(f"{_shown(node)}: give {name} {len(kinds)} plain arguments.")
            return _apply(node, function, *map(self._argument, node.args, kinds))
        match node.func:
            case ast.Attribute(ast.Attribute(owner, "str"), name) if f"str.{name}" in _METHODS:
                name = f"str.{name}"
            case ast.Attribute(owner, name) if name in _METHODS:
                pass
            case _:
                raise InputError(
                    f"the call of {_shown(node.func, end=True)} is not allowed. Use one of "
                    f"{listing([*_METHODS, *_FUNCTIONS], 'or', most=50)}."
                )
        takes = _METHODS[name]
        given = dict(zip(takes, node.args, strict=False))
        given |= {str(keyword.arg): keyword.value for keyword in node.keywords}
        if len(given) != len(node.args) + len(node.keywords) or given.keys() - takes.keys():
            raise InputError(f"{_shown(node)}: {name} takes {listing(takes) or 'no argument'}.")
        column = self._argument(owner, "column")
        arguments = {key: self._argument(value, takes[key]) for key, value in given.items()}
        if arguments.get("dtype") == "str":
            return as_text(column)
        if name in ("str.startswith", "str.endswith"):
            arguments["na"] = False
        return _apply(node, lambda: operator.attrgetter(name)(column)(**arguments))

    def _argument(self, node: ast.expr, kind: str) -> Any:
        if kind == "type":
            if (name := ast.unparse(node).strip("'").removeprefix("np.")) not in _TYPES:
                raise InputError(f"the type {_shown(node)} is not allowed. Use int, float or str.")
            return _TYPES[name]
        if kind == "list":
            return self._list(node)
        value = self.value(node)
        if kind != "either" and isinstance(value, pd.Series) != (kind == "column"):
            needed = "a column" if kind == "column" else "a single value"
            raise InputError(f"{_shown(node)} stands where {needed} belongs. Correct it.")
        return value

    def _list(self, node: ast.expr) -> list[Any]:
        match node:
            case ast.List(items) | ast.Tuple(items) | ast.Set(items):
                return [self._argument(item, "scalar") for item in items]
            case ast.Call(ast.Name("list"), [ast.Call(ast.Name("range")) as inner], []):
                return self._list(inner)
            case ast.Call(ast.Name("range"), ends, []):
                numbers = [self._argument(end, "scalar") for end in ends]
                values = _apply(node, lambda: range(*numbers)[: MOST_NODES + 1])
                if len(values) > MOST_NODES:
                    raise InputError(f"{_shown(node)} is too long a list. Use .between(low, high).")
                return list(values)
        raise InputError(f"{_shown(node)} is not a list of values. Write one such as [1, 2].")


def _apply(node: ast.expr, function: Callable[..., Any], *values: Any) -> Any:
    try:
        result = function(*values)
    except Exception as error:  # pandas and numpy refuse with many classes of error
        raise InputError(
            f"{_shown(node)} cannot be worked out ({str(error)[:200]}). Check that text is "
            "compared with text, and numbers with numbers."
        ) from None
    if isinstance(result, int) and abs(result) >= 2**63:
        raise InputError("a whole number in it is too large. Write np.inf for no limit.")
    if isinstance(result, np.ndarray):
        return pd.Series(result)
    return result.item() if isinstance(result, np.generic) else result


def _is_text(value: Any) -> bool:
    if isinstance(value, pd.Series) and value.dtype == object:
        return any(isinstance(one, str) for one in value.unique())
    return isinstance(value, str) or isinstance(getattr(value, "dtype", None), pd.StringDtype)


def _shown(node: ast.expr, end: bool = False) -> str:
    text = ast.unparse(node)
    return f"`{text if len(text) <= 80 else '…' + text[-80:] if end else text[:80] + '…'}`"


def _refusal(node: ast.expr, table: str) -> InputError:
    match node:
        case ast.BoolOp() | ast.UnaryOp(ast.Not()):
            cure = "In place of and, or and not, write &, | and ~."
        case ast.Compare(_, [_, _, *_]):
            cure = "Put each comparison in parentheses, and join them with & or |."
        case ast.Compare():
            cure = "In place of in and is, write .isin([...]) and .isna()."
        case ast.Name() | ast.Attribute() | ast.Subscript():
            cure = f"Name a column of this control's seed table as {table}.NAME or {table}['NAME']."
        case _:
            cure = "Use columns, numbers, text, comparisons, & | ^ ~ and + - * / // %."
    return InputError(f"{_shown(node)} ({type(node).__name__}) is not allowed. {cure}")
