"""Guess the code page of text that is not Unicode, from which one spells likely words.

`charset-normalizer` 3.5 is not used, since it misreads short lists of place names. Even when given
only these code pages and the words that are not ASCII, it gets 3 of the 11 lists in our tests
wrong, and reads Tromsø as Tromsř.
"""

import re
from itertools import islice
from typing import NamedTuple


class CodePage(NamedTuple):
    """A code page's name, and the pattern of a word in it, in lower case.

    `core` is a narrower codec that holds only its common characters. Each of `others` is the
    pattern of another language, of which one must fit the whole file.
    """

    name: str
    word: str
    core: str | None = None
    others: tuple[str, ...] = ()


def _latin(letters: str) -> str:
    return f"(?=.*[a-z])[a-z{letters}]+|[àéèåøöóáí]|k?m[²³]|n[ºª]|[ºª]"


_WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüÿßœµ"
_GREEK = "[α-ρσ-ωϊϋ]*"  # noqa: RUF001

CODE_PAGES = {
    "cp1252": CodePage(
        "Western European (Windows-1252)", _latin(_WESTERN) + "|(?=.*[áéíóúæ])[a-záéíóúýþæöð]+"
    ),
    "cp1250": CodePage(
        "Central European (Windows-1250)",
        _latin("ąćęłńóśźż"),
        others=tuple(map(_latin, ("áčďéěíňóřšťúůýžäôľ", "áéíóöőúüű", "čćđšž", "ăâîşţ"))),
    ),
    "cp1254": CodePage("Turkish (Windows-1254)", _latin("çğıöşüâîû\u0307")),
    "cp1257": CodePage("Baltic (Windows-1257)", _latin("ąčęėįšųūžāēģīķļņõäöü")),
    "cp850": CodePage("Western European (DOS 850)", _latin(_WESTERN)),
    "mac_roman": CodePage("Western European (Mac)", _latin(_WESTERN)),
    "cp1253": CodePage("Greek (Windows-1253)", f"(?=...){_GREEK}[άέήίόύώ]{_GREEK}ς?"),
    "cp1251": CodePage("Cyrillic (Windows-1251)", "[а-яёіїєґўјљњћђџ]+"),  # noqa: RUF001
    "cp949": CodePage("Korean (Windows-949)", "[가-힣]+", "euc_kr"),
    "gbk": CodePage("Simplified Chinese (GBK)", "[\u4e00-\u9fff]+|[a-zàáèéêìíòóùúü]+", "gb2312"),
    "cp932": CodePage("Japanese (Shift JIS)", "[\u3005\u3041-\u30ff\u4e00-\u9fff]+", "shift_jis"),
    "cp950": CodePage("Traditional Chinese (Big5)", "[\u4e00-\u9fff]+"),
}
"""By codec. Of two that fit equally, the earlier is taken."""

_BETWEEN = re.compile("[\0-@[-`{-\x7f\xa0\u2013\u2014\u2018\u2019“”…€£°§«»·\xd7\u3000-\u3002]+")


def likely_code_page(content: bytes) -> str | None:
    """The codec in which four words in five look right, if there is one.

    >>> [likely_code_page(w.encode(c)) for w, c in [("Évry", "cp1252"), ("Łódź", "cp1250")]]
    ['cp1252', 'cp1250']
    """
    runs = (run[0] for run in re.finditer(rb"[@-\xff]{1,200}", content) if not run[0].isascii())
    sample = b" ".join(dict.fromkeys(islice(runs, 5000)))
    scores = {codec: _score(sample, codec) for codec in CODE_PAGES}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] >= 0.8 else None


def _score(sample: bytes, codec: str) -> float:
    page = CODE_PAGES[codec]
    text = sample.decode(page.core or codec, errors="replace")
    words = [word for word in _BETWEEN.split(text) if not word.isascii()]
    cased = [
        word.lower()
        for word in words
        if word == word.upper() or not any(c.isupper() and not c.isascii() for c in word[1:])
    ]
    likely = max(sum(bool(re.fullmatch(p, w)) for w in cased) for p in (page.word, *page.others))
    return likely / len(words) if words else float(codec == "cp1252")
