"""The words that statistics offices use in their tables. A language is one entry of `LANGUAGES`.

Words are written in lower case without accents, as `folded` gives them. Alternatives are parted
by "|". In a form of range, N stands for a number.
"""

import re
import unicodedata
from functools import cache
from typing import NamedTuple


class Language(NamedTuple):
    """The forms of range, then other words.

    `between` includes both ends and `up_to_under` the first alone. `numbers` are the words for 0,
    1, 2 and so on. `units` may stand anywhere in a range and mean nothing to it. `totals` are
    whole labels, and `total_words` mark a label as a total or a subtotal wherever they stand.
    `notes` start a footnote, and `descriptions` mark a column that says what a zone is.
    """

    between: str
    up_to_under: str
    at_least: str
    over: str
    at_most: str
    under: str
    numbers: str
    units: str
    totals: str
    total_words: str
    notes: str
    descriptions: str


LANGUAGES = {
    "signs and codes": Language(
        between="N - N|N N|N .. N|N t N",
        up_to_under="N - < N|N < N|>= N < N|N to < N",
        at_least="N +|>= N|N plus|N p|ge N|gte N|N ov",
        over="> N|gt N",
        at_most="<= N|le N|lte N",
        under="< N|lt N|u N",
        numbers="",
        units="$|€|£|¥|usd|eur|euro|euros|gbp|chf|aud|cad|y|pers|m2",
        totals="_t|tot",
        total_words="",
        notes="©|(c)|*|info|copyright",
        descriptions="km|km2|sqkm|ha|lat|lon|lng|fips|geoid|id|cd|nm|mnemonic|codgeo|libgeo",
    ),
    "English": Language(
        between="N to N|from N to N|between N and N|N and N|N or N|N through N",
        up_to_under="N to under N|N to less than N|N and under N|N but less than N|N but under N",
        at_least="N and over|N or over|N or more|N and more|N or older|N and older|N and above"
        "|N or above|N and up|N or higher|N or greater|N over|N more|at least N",
        over="over N|more than N|above N|older than N|greater than N",
        at_most="N and under|N or under|N or less|N and less|N or fewer|N or younger"
        "|N and younger|N and below|N or below|up to N|at most N",
        under="under N|less than N|below N|fewer than N|younger than N",
        numbers="zero no none nil|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve",
        units="of age|in household|in the household|or van|or vans|per year|per week|per month"
        "|a year|aged|age|ages|years|year|yrs|yr|old|person|persons|people|household|households"
        "|member|members|child|children|worker|workers|car|cars|motor|vehicle|vehicles|available"
        "|room|rooms|bedroom|bedrooms|unit|units|hour|hours|minute|minutes|dollars|pounds|income",
        totals="all|sum|overall|everyone|both sexes|all zones|all areas|all regions|all districts"
        "|all persons|all people|all households|all ages|all categories|all usual residents"
        "|all types|all sizes|all dwellings|all tracts|all wards|all blocks|all sexes",
        total_words="total|totals|subtotal|subtotals|totale|totaal",
        notes="note|notes|source|sources|data source|footnote|footnotes",
        descriptions="name|code|label|area|hectares|acres|density|latitude|longitude|easting"
        "|northing|centroid|year|date|mean|median|average",
    ),
    "French": Language(
        between="N a N|de N a N|entre N et N|N ou N",
        up_to_under="N a moins de N|de N a moins de N",
        at_least="N ou plus|N et plus|au moins N|a partir de N",
        over="plus de N",
        at_most="N ou moins|N et moins|jusqu a N|au plus N",
        under="moins de N|moins d N",
        numbers="zero aucun aucune sans|un une|deux|trois|quatre|cinq|six|sept|huit|neuf|dix",
        units="par an|par mois|ans|an|personne|personnes|enfant|enfants|piece|pieces|voiture"
        "|voitures",
        totals="tous|toutes|somme|tous ages",
        total_words="ensemble|totaux",
        notes="champ|lecture",
        descriptions="nom|libelle|superficie|surface|densite|annee",
    ),
    "German": Language(
        between="N bis N|von N bis N|zwischen N und N|N oder N",
        up_to_under="N bis unter N|von N bis unter N|N - unter N",
        at_least="N und mehr|N oder mehr|N und alter|N oder alter|ab N|mindestens N",
        over="uber N|ueber N|mehr als N",
        at_most="bis N|N und weniger|N oder weniger|N und junger|hochstens N",
        under="unter N|weniger als N|bis unter N",
        numbers="null kein keine|ein eine eins einem|zwei|drei|vier|funf|sechs|sieben|acht"
        "|neun|zehn",
        units="im alter|jahre|jahren|jahr|personen|kind|kinder|raume|zimmer|pkw",
        totals="alle",
        total_words="insgesamt|gesamt|zusammen|summe|zwischensumme",
        notes="quelle|anmerkung|anmerkungen|stand",
        descriptions="schlussel|flache|dichte|jahr",
    ),
    "Spanish": Language(
        between="N a N|de N a N|entre N y N|N o N",
        up_to_under="N a menos de N|de N a menos de N",
        at_least="N o mas|N y mas|de N o mas|de N y mas|al menos N",
        over="mas de N|mayor de N|mayores de N",
        at_most="N o menos|N y menos|hasta N",
        under="menos de N|menor de N|menores de N",
        numbers="cero ningun ninguno ninguna|un uno una|dos|tres|cuatro|cinco|seis|siete|ocho"
        "|nueve|diez",
        units="anos|ano|persona|personas|hijo|hijos|miembros|habitaciones",
        totals="todos|todas|ambos sexos|todas las edades",
        total_words="totales",
        notes="fuente|nota|notas",
        descriptions="codigo|densidad",
    ),
}

SUPPRESSED = frozenset(
    [
        "x",
        "(x)",
        "c",
        "s",
        ".",
        "..",
        "...",
        "…",
        "-",
        "–",
        "—",
        "--",
        ":",
        "*",
        "**",
        "/",
        "n",
        "n/a",
        "na",
        "nan",
        "nd",
        "ns",
        "so",
        "np",
        "n.a.",
        "n.p.",
        "[c]",
        "[x]",
        "[z]",
        "suppressed",
        "confidential",
        "-666666666",
        "-888888888",
        "-999999999",
    ]
)
"""What offices print in place of a figure that they withhold or lack, in lower case."""


def folded(text: str) -> str:
    """Lower case without accents.

    >>> folded("Über 65 Años")
    'uber 65 anos'
    """
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(part for part in parts if not unicodedata.combining(part))


@cache
def words(kind: str) -> frozenset[str]:
    """Every language's alternatives for one field of `Language`."""
    entries = (getattr(language, kind) for language in LANGUAGES.values())
    return frozenset(word for entry in entries for word in entry.split("|") if word)


def is_total(label: str) -> bool:
    """Whether a label reads as a total or a subtotal. Only its sum can confirm that.

    >>> [is_total(label) for label in ("All zones", "Sous-total Nord", "Allier", "Totally deaf")]
    [True, True, False, False]
    """
    if label.isdecimal():
        return False
    text = folded(label).strip(" :*")
    parts = re.findall(r"[a-z]+", text)
    whole = {text, " ".join(parts) * (not re.search(r"\d", text)), text.partition(":")[0]}
    return bool(whole & words("totals") or words("total_words").intersection(parts))


def is_descriptive(heading: str) -> bool:
    """Whether a heading reads as a name, a code, an area, a coordinate or a date.

    >>> [is_descriptive(heading) for heading in ("area_km2", "LSOA11CD", "TractName", "size_2")]
    [True, True, True, False]
    """
    if "=" in heading or re.fullmatch(r"(coord\w*[ _])?[xy]([ _]?coord\w*)?", heading.lower()):
        return "=" not in heading
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return bool(words("descriptions").intersection(re.findall(r"[a-z]+", folded(parted))))
