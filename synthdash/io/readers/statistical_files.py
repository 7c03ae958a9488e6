"""Read samples in the formats of Stata, SPSS and SAS, with their value labels."""

import io
import warnings

import pandas as pd

from synthdash.core.errors import InputError
from synthdash.core.labels import as_label
from synthdash.core.wording import quoted
from synthdash.io.readers.limits import check_shape
from synthdash.io.readers.source import Source, compose

FORMS = {".dta": "Stata", ".sav": "SPSS", ".zsav": "SPSS", ".sas7bdat": "SAS", ".xpt": "SAS"}

_STARTS = {b"<stata_dta>": ".dta", b"$FL2": ".sav", b"$FL3": ".zsav", b"HEADER RECORD*": ".xpt"}


def ending_of(source: Source) -> str | None:
    """The ending of a file's format, from its first bytes or else its name, if it is one."""
    name = source.name.casefold().removesuffix(".gz").removesuffix(".zip")
    known = (ending for start, ending in _STARTS.items() if source.content.startswith(start))
    named = (ending for ending in FORMS if name.endswith(ending) and b"\0" in source.content[:999])
    return next(known, next(named, None))


def read_records(source: Source, ending: str, notes: list[str]) -> pd.DataFrame:
    """The records as text. A coded value gets its label, as the program itself would show it."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            records, labels = _READERS[FORMS[ending]](io.BytesIO(source.content), ending)
    except ImportError:
        raise InputError(
            f"{source.name}: SPSS files need pyreadstat. Run `pip install pyreadstat`, or use CSV."
        ) from None
    except Exception as error:  # each library fails on damage with error classes of its own
        raise InputError(
            f"{source.name}: not a readable {FORMS[ending]} file ({error}). Save it again, or "
            "use CSV."
        ) from None
    check_shape(source.name, *records.shape)
    cells, labelled = {}, []
    for name, column in records.items():
        codes, values = pd.factorize(column, use_na_sentinel=False)
        own = _category_labels(values, labels.get(name, {}))
        labelled += [name] * bool(own)
        texts = [own.get(value) or _text(value) for value in values]
        cells[str(name)] = pd.array(texts, dtype=str).take(codes)
    if labelled:
        notes.append(f"{source.name}: read {quoted(labelled, most=12)} by their value labels.")
    return pd.DataFrame(cells, pd.RangeIndex(1, len(records) + 1), dtype=str)


def _category_labels(values: pd.Index, labels: dict) -> dict:
    """The labels, unless most values have none: an age whose 0 is "under 1" stays a number."""
    values = values.dropna()
    return labels if 2 * sum(value in labels for value in values) >= max(len(values), 1) else {}


def _text(value: object) -> str:
    if isinstance(value, bytes):
        try:
            return _text(value.decode())
        except UnicodeDecodeError:
            return _text(value.decode("latin-1"))
    if isinstance(value, float) and abs(value) < 1e-70:  # how a transport file's 0 is read
        return "0"
    return compose(as_label(value))


def _stata(stream: io.BytesIO, _ending: str) -> tuple[pd.DataFrame, dict]:
    with pd.read_stata(stream, convert_categoricals=False, iterator=True) as reader:
        records, sets = reader.read(), reader.value_labels()
        names = getattr(reader, "_lbllist", records.columns)  # pandas has no public name for it
    return records, {c: sets.get(name, {}) for c, name in zip(records, names, strict=True)}


def _spss(stream: io.BytesIO, _ending: str) -> tuple[pd.DataFrame, dict]:
    import pyreadstat

    records, facts = pyreadstat.read_sav(stream)
    return records, facts.variable_value_labels


def _sas(stream: io.BytesIO, ending: str) -> tuple[pd.DataFrame, dict]:
    """SAS keeps value labels in a catalogue, outside the file."""
    return pd.read_sas(stream, format="xport" if ending == ".xpt" else "sas7bdat"), {}


_READERS = {"Stata": _stata, "SPSS": _spss, "SAS": _sas}
