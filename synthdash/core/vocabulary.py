"""The words that statistics offices use in their tables. A language is one entry of `LANGUAGES`.

Words are written in lower case without accents, as `folded` gives them. Alternatives are parted
by "|". In a form of range, N stands for a number.
"""

import re
import unicodedata
from functools import cache
from typing import NamedTuple

ZONE_WORDS = re.compile(
    r"zon[ae]|[tm]az|tract|block|iris|district|ward|commun|municip|county|region|puma|geo|"
    r"[lm]soa|^oa|^sa\d|sector|neighbo|post.?code|zip",
    re.IGNORECASE,
)
"""Found in the heading of a column that may hold zones."""


class Language(NamedTuple):
    """The forms of range, then other words.

    `between` includes both ends and `up_to_under` the first alone. `numbers` are the words for 0,
    1, 2 and so on. `units` may stand anywhere in a range and mean nothing to it. `totals` are
    whole labels, and `total_words` mark a label as a total or a subtotal wherever they stand.
    A label that starts with one of `wholes` may be a total, if its sum says so.

    `notes` start a footnote. `descriptions` mark a column that says what a zone is, and `places`
    are whole headings of that kind. `shares` and `errors` mark a column of those. `households`,
    `persons`, `men` and `women` are what a column may count.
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
    wholes: str
    notes: str
    descriptions: str
    places: str
    shares: str
    errors: str
    households: str
    persons: str
    men: str
    women: str


LANGUAGES = {
    "signs and codes": Language(
        between="N - N|N N|N .. N|N t N|N ~ N|N - to N|N <= x <= N|N <= age <= N",
        up_to_under="N - < N|N < N|>= N < N|N to < N|N <= x < N|N <= age < N",
        at_least="N +|>= N|N plus|N p|ge N|gte N|N ov|+ N|= > N",
        over="> N|gt N",
        at_most="<= N|= < N|le N|lte N",
        under="< N|lt N|u N",
        numbers="",
        units="$|€|£|¥|usd|eur|euro|euros|gbp|chf|aud|cad|y|pers|m2|km|%|us $|a $",
        totals="_t|tot",
        total_words="",
        wholes="t",
        notes="©|(c)|*|info|copyright|___",
        descriptions="km|km2|sqkm|ha|lat|lon|lng|fips|geoid|id|cd|nm|mnemonic|codgeo|libgeo"
        "|objectid|fid|aland|awater|intptlat|intptlon|statefp|countyfp|tractce|leng|gisjoin",
        places="long|reg|dep|com|epci|ags|ars|plz|nuts|puma|zip",
        shares="%|pct",
        errors="moe|se|rse|cv|ci|lci|uci|stderr",
        households="hh|hhs",
        persons="pop",
        men="m|h|1",
        women="f|w|2",
    ),
    "English": Language(
        between="N to N|from N to N|between N and N|N and N|N or N|N through N|N thru N",
        up_to_under="N to under N|N to less than N|N and under N|N but less than N|N but under N",
        at_least="N and over|N or over|N or more|N and more|N or older|N and older|N and above"
        "|N or above|N and up|N or higher|N or greater|N over|N more|at least N"
        "|N and upwards|N upwards|N or later|N and later|not less than N",
        over="over N|more than N|above N|older than N|greater than N|after N",
        at_most="N and under|N or under|N or less|N and less|N or fewer|N or younger"
        "|N and younger|N and below|N or below|up to N|at most N|N at most|N max"
        "|N or earlier|N and earlier|not more than N",
        under="under N|less than N|below N|fewer than N|younger than N|before N",
        numbers="zero no none nil|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve"
        "|thirteen|fourteen|fifteen|sixteen|seventeen|eighteen|nineteen|twenty",
        units="of age|in household|in the household|or van|or vans|per year|per week|per month"
        "|a year|aged|age|ages|years|year|yrs|yr|old|person|persons|people|household|households"
        "|member|members|child|children|worker|workers|car|cars|motor|vehicle|vehicles|available"
        "|room|rooms|bedroom|bedrooms|unit|units|hour|hours|minute|minutes|dollars|pounds|income"
        "|olds|age group|inclusive|built|worked|percent|adult|adults|resident|residents|dependent"
        "|earner|earners|auto|autos|per annum",
        totals="all|sum|overall|everyone|both sexes|all zones|all areas|all regions|all districts"
        "|all persons|all people|all households|all ages|all categories|all usual residents"
        "|all types|all sizes|all dwellings|all tracts|all wards|all blocks|all sexes"
        "|all genders|both genders|all tenures|all counties|all household types",
        total_words="total|totals|subtotal|subtotals|totale|totaal",
        wholes="all|both|whole|entire|any|sum|persons|people|population|households",
        notes="note|notes|source|sources|data source|footnote|footnotes",
        descriptions="name|code|label|area|hectares|acres|density|latitude|longitude|easting"
        "|northing|centroid|year|date|mean|median|average",
        places="state|county|region|district|tract|ward|postcode",
        shares="percentage|percent|share of|share|proportion|prop",
        errors="margin|error|lower|upper",
        households="household|households",
        persons="person|persons|people|population",
        men="male|males|men",
        women="female|females|women",
    ),
    "French": Language(
        between="N a N|de N a N|entre N et N|N ou N",
        up_to_under="N a moins de N|de N a moins de N",
        at_least="N ou plus|N et plus|au moins N|a partir de N|N et +|N ou +|N et au dela",
        over="plus de N|+ de N|apres N",
        at_most="N ou moins|N et moins|jusqu a N|au plus N",
        under="moins de N|moins d N|- de N|avant N",
        numbers="zero aucun aucune sans|un une|deux|trois|quatre|cinq|six|sept|huit|neuf|dix",
        units="par an|par mois|ans|an|personne|personnes|enfant|enfants|piece|pieces|voiture"
        "|voitures|menage de|menages de",
        totals="tous|toutes|somme|tous ages|tous menages|tous sexes|les deux sexes|toutes zones",
        total_words="ensemble|totaux",
        wholes="tous|toutes|tout|toute",
        notes="champ|lecture",
        descriptions="nom|libelle|superficie|surface|densite|annee",
        places="departement|commune|canton",
        shares="en %|pourcentage|part des|part de",
        errors="erreur",
        households="menage|menages",
        persons="personnes|habitants",
        men="homme|hommes|masculin",
        women="femme|femmes|feminin",
    ),
    "German": Language(
        between="N bis N|von N bis N|zwischen N und N|N oder N|N - bis N",
        up_to_under="N bis unter N|von N bis unter N|N - unter N|N bis u . N|N - bis unter N",
        at_least="N und mehr|N oder mehr|N und alter|N oder alter|ab N|mindestens N"
        "|N u . alter|N u . mehr|N und aelter|N und daruber|N und spater",
        over="uber N|ueber N|mehr als N",
        at_most="bis N|N und weniger|N oder weniger|N und junger|hochstens N",
        under="unter N|weniger als N|bis unter N|vor N",
        numbers="null kein keine|ein eine eins einem|zwei|drei|vier|funf|sechs|sieben|acht"
        "|neun|zehn",
        units="im alter|jahre|jahren|jahr|personen|kind|kinder|raume|zimmer|pkw|j .|jahrige"
        "|haushalt|haushalte|haushalte mit",
        totals="alle|alle haushalte|alle altersgruppen|beide geschlechter",
        total_words="insgesamt|gesamt|zusammen|summe|zwischensumme|gesamtsumme|gesamtergebnis",
        wholes="alle|beide|gesamte|gesamtbevolkerung",
        notes="quelle|anmerkung|anmerkungen|stand",
        descriptions="schlussel|flache|dichte|jahr",
        places="land|kreis|gemeinde|breite|lange",
        shares="in %|prozent|anteil",
        errors="standardfehler",
        households="haushalte",
        persons="personen|einwohner|bevolkerung",
        men="mannlich|manner",
        women="weiblich|frauen",
    ),
    "Spanish": Language(
        between="N a N|de N a N|entre N y N|N o N",
        up_to_under="N a menos de N|de N a menos de N",
        at_least="N o mas|N y mas|de N o mas|de N y mas|al menos N|desde N|N en adelante"
        "|de N en adelante",
        over="mas de N|mayor de N|mayores de N",
        at_most="N o menos|N y menos|hasta N",
        under="menos de N|menor de N|menores de N",
        numbers="cero ningun ninguno ninguna|un uno una|dos|tres|cuatro|cinco|seis|siete|ocho"
        "|nueve|diez",
        units="anos|ano|persona|personas|hijo|hijos|miembros|habitaciones",
        totals="todos|todas|ambos sexos|todas las edades|todos los hogares|suma",
        total_words="totales",
        wholes="todos|todas|todo|toda|ambos|ambas",
        notes="fuente|nota|notas",
        descriptions="codigo|densidad|latitud|longitud",
        places="provincia|municipio|distrito",
        shares="porcentaje",
        errors="margen",
        households="hogares",
        persons="personas|poblacion|habitantes",
        men="hombre|hombres|varones",
        women="mujer|mujeres",
    ),
}

SUPPRESSED = frozenset(
    [
        *(".", "..", "...", "…", ". .", "-", "–", "—", "--", ":", "*", "**", "***", "/", "!", "()"),
        *("x", "c", "s", "d", "f", "n", "(x)", "(c)", "(s)", "(d)", "[c]", "[x]", "[z]", "[u]"),
        *("n/a", "#n/a", "na", "(na)", "nan", "null", "nd", "ns", "so", "np"),
        *("n.a.", "n.p.", "n.d.", "k.a.", "suppressed", "confidential", "secret"),
        *("-666666666", "-888888888", "-999999999"),
        *(f"<{gap}{limit}" for gap in ("", " ") for limit in range(1, 101)),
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


def may_be_total(label: str) -> bool:
    """Whether a label starts as a total might, although it could well be a name.

    >>> [may_be_total(label) for label in ("All suburbs", "All Saints", "Persons", "Allier")]
    [True, True, True, False]
    """
    return folded(label).partition(" ")[0] in words("wholes") and not is_total(label)


def is_measure(heading: str) -> bool:
    """Whether a heading reads as a share or a sampling error.

    >>> [is_measure(heading) for heading in ("% of zone", "ci_upper", "RSE", "sex")]
    [True, True, True, False]
    """
    own = re.findall(r"[a-z]+|%", folded(heading))
    return "=" not in heading and bool((words("shares") | words("errors")).intersection(own))


def is_descriptive(heading: str) -> bool:
    """Whether a heading reads as a name, a code, an area, a coordinate or a date.

    >>> [is_descriptive(heading) for heading in ("area_km2", "LSOA11CD", "TractName", "size_2")]
    [True, True, True, False]
    """
    if "=" in heading or re.fullmatch(r"(coord\w*[ _])?[xy]([ _]?coord\w*)?", heading.lower()):
        return "=" not in heading
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return bool(words("descriptions").intersection(re.findall(r"[a-z]+", folded(parted))))
