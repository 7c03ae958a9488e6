"""Find the columns of a wide table whose heading says that they hold shares."""

import re

from synthdash.core.vocabulary import words

_WORD = "|".join(sorted(words("shares"), key=lambda word: (-len(word), word)))
_SHARE = re.compile(
    rf"(.+?)(?:[\s_:=.(\[]+(?:{_WORD})|%)[)\]]?|(?:(?:{_WORD})[\s_:=.]+|%)(.+)", re.IGNORECASE
)


def share_of(heading: str) -> str | None:
    """What a heading gives the share of, if it says that it is one.

    >>> [share_of(text) for text in ("size_1 (%)", "pct_size_1", "%male", "shared_flat")]
    ['size_1', 'size_1', 'male', None]
    """
    found = _SHARE.fullmatch(heading)
    return found and (found[1] or found[2])
