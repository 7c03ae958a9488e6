"""What a project's list of steps says: whether it is a repop run, and which tables it reads."""

from collections.abc import Sequence
from typing import NamedTuple

from synthdash.core.errors import InputError
from synthdash.io.tasks.populationsim.inheritance import SettingsFile

_REPOP_STEPS = ("repop_setup_data_structures", "repop_balancing")


class Steps(NamedTuple):
    """The `key` of the `file` that lists the steps, and the `table_lists` that they name.

    `repop` is empty in an ordinary run. Otherwise it is "replace" or "append", or "alone" where
    the steps say neither, and so make the new households only.
    """

    file: str = ""
    key: str = ""
    table_lists: Sequence[str] = ()
    repop: str = ""


def read_steps(files: Sequence[SettingsFile], repop: bool) -> Steps:
    """The first file's steps. With `repop`, those under that key replace an ordinary run's."""
    steps = _listed(files, ("models", "run_list"))
    if not steps.repop and steps.key == "models" and (other := _listed(files, ("run_list",))).repop:
        raise InputError(
            f"{steps.file}: models lists an ordinary run, but run_list in {other.file} lists a "
            "repop run. Keep one of the two."
        )
    return _listed(files, ("repop",)) if repop and not steps.repop else steps


def _listed(files: Sequence[SettingsFile], keys: Sequence[str]) -> Steps:
    for file in files:
        for key in keys:
            value = file.values.get(key)
            listed = value.get("steps") if isinstance(value, dict) else value
            if isinstance(listed, list) and listed:
                return _interpreted([*map(str, listed)], file.name, key)
    return Steps()


def _interpreted(listed: list[str], file: str, key: str) -> Steps:
    steps = [*map(_step, listed)]
    lists = [
        own["table_list"]
        for name, own in steps
        if name == "input_pre_processor" and own.get("table_list")
    ]
    if not any(name in _REPOP_STEPS for name, _ in steps):
        return Steps(file, key, lists)
    given = {word for name, own in steps if name == "expand_households" for word in own}
    modes = sorted(given & {"append", "replace"})
    if len(modes) > 1:
        raise InputError(f"{file}, {key}: expand_households has both append and replace. Keep one.")
    return Steps(file, key, lists, modes[0] if modes else "alone")


def _step(text: str) -> tuple[str, dict[str, str]]:
    """A step's name, and its arguments that are not switched off.

    >>> _step("_expand_households.repop; append=False;table_list=new")
    ('expand_households', {'repop': '', 'table_list': 'new'})
    """
    name, _, arguments = text.partition(".")
    pairs = ([*map(str.strip, item.partition("="))] for item in arguments.split(";"))
    own = {key: value for key, _, value in pairs if key and value.casefold() != "false"}
    return name.strip().removeprefix("_"), own
