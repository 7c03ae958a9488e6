"""The errors that a user can meet. Their messages are written to be shown as they are."""

from collections.abc import Iterator
from contextlib import contextmanager


class SynthdashError(Exception):
    """Base of every error that synthdash raises on purpose.

    Parameters
    ----------
    message : str
        What is wrong, and what to do about it.

    Examples
    --------
    >>> import synthdash as sd
    >>> issubclass(sd.InputError, sd.SynthdashError)
    True
    """


class InputError(SynthdashError, ValueError):
    """The input is unusable. The message names the place, the cause and the cure.

    Parameters
    ----------
    message : str
        What is wrong, and what to do about it.

    Examples
    --------
    >>> import synthdash as sd
    >>> try:
    ...     sd.FittingModel.example("city")
    ... except sd.InputError as error:
    ...     print(error)
    example: there is no "city". Choose among "town" and "survey".
    """


class InfeasibleError(SynthdashError):
    """The input is well formed, but its hard constraints cannot all hold.

    Parameters
    ----------
    message : str
        What is wrong, and what to do about it.

    Examples
    --------
    >>> import synthdash as sd
    >>> model = sd.PairingModel.example("toy")
    >>> model.relaxations = [0] * 7
    >>> try:
    ...     model.solve()
    ... except sd.InfeasibleError:
    ...     print("Relax a constraint.")
    Relax a constraint.
    """


class UnknownParameterError(InputError, AttributeError, TypeError):
    """A model has no parameter of that name.

    It is also what Python raises for an unknown attribute, and for an unknown keyword.
    """


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any `InputError` raised inside the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}, {error}") from None
