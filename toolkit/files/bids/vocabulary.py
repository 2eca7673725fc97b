"""What a heading, a name or a cell looks like, where no column of that name is known.

The lists are model-written, from the usual words of tenders in English and a few other languages.
"""

import re
from functools import lru_cache

from toolkit.files.sheets.numbers import words_in

_TOPICS = {
    "a currency": r"currenc\w+|ccy|curr|fx|exchange|\w*währung|devise|moneda|valuta|waluta",
    "money": (
        r"rates?|pric\w+|costs?|charges?|fees?|\w*surcharges?|fuel|fsc|diesel|tolls?|tax(es)?|vat|gst"
        r"|spend|amount|tarif\w*|linehaul|accessorials?|detention|demurrage|lumper|layover|ferry"
        r"|customs|insurance|discounts?|rebates?|penalty|premium|bonus|markup|uplift|extras?|rpm|cpm"
        r"|budget|quoted?|dollars?|euros?|\w*preis|\w*kosten|\w*maut|\w*zuschlag|rabatt|prix|coût"
        r"|péages?|carburant|gazole|precio|costo|coste|peajes?|combustible|prezzo|prijs|cena"
    ),
    "a capacity or a volume": (
        r"capacit\w+|cap|commit\w*|limit|max(imum)?|min(imum)?|share|allocation|availab\w+|trucks"
        r"|volumes?|vol|loads|truckloads|shipments|quantity|qty|kapazität|capacidad|menge|volumen"
    ),
    "a period": (
        r"period\w*|frequency|(week|month|quarter|year|annual|season)(ly|s|al)?|wk|daily|per|uom"
        r"|units?|basis|round|version|revision|zeitraum|woche|monat|semaine|mois|semana"
    ),
    "part of a lane's identity": (
        r"id|ref(erence)?|code|key|no|nr|number|lane|route|relation|origin|destination|dest|from|to"
        r"|via|zip|postcode|city|plant|site|dc|warehouse|customer|direction|equip(ment)?|trailer"
        r"|vehicle|truck|mode|service|temp(erature)?|hazmat|adr|team|stops|type|option|alternative"
    ),
}
_HARMLESS = re.compile(
    r"notes?|comments?|remarks?|contact|phone|fax|e?mail|transit|lead|rank(ing)?|score|rating|co2e?"
    r"|emissions?|weight|lbs?|kgs?|pallets?|cube|commodity|lat(itude)?|lon(gitude)?|dot|mc|hours"
)
_GENERIC = re.compile(
    r"\d+|(sheet|tab|table|frame|tabelle|feuil|hoja|blad|q|fy|v|wk|col|column)\d*"
    r"|(in|out|north|south|east|west)bound|(north|south|mid)?(east|west)?(ern)?"
    r"|central|domestic|international|import|export"
    r"|local|regional|region|long|short|haul|us|usa|canada|mexico|eu|europe|uk|target|benchmark"
    r"|should|expected|estimated"
    r"|market|spot|current|incumbent|historic(al)?|history|baseline|last|prior|previous|old|new|ly"
    r"|average|avg|mean|median|low(est)?|high(est)?|best|winning|total|sum|diff(erence)?|delta"
    r"|change|savings?|draft|final|copy|of|and|all|other|main|summary|data|list|template|form|master"
    r"|bids?|offers?|quotes?|tender|rfp|rfq|rfi|responses?|submissions?|lanes|carriers|packages?"
    r"|bundles?|singles?|book\d*|days?|length|width|height|time|peak|off|contract|backup|primary"
    r"|jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    r"|oct(ober)?|nov(ember)?|dec(ember)?"
)
_EQUIPMENT = {
    "van": r"(dry ?)?van|dry|dv|v|box|ambient",
    "reefer": r"reefer|refrigerated|rf|r|temp(erature)? controlled",
    "flatbed": r"flat ?bed|fb|f",
    "": r"frozen|chilled|tanker|bulk|step ?deck|container|curtain ?sider?|tautliner|mega|frigo",
}
_MODES = {
    "truckload": r"(full )?truck ?(load)?|f?tl|otr|road|over the road",
    "intermodal": r"intermodal|imdl?|im|rail",
    "": r"ltl|dray(age)?|dedicated|ocean|air|expedited?|team|solo",
}
_ROUND = r"(?:round|rnd|rd|runde|ronde|ronda|r) ?#?(\d{1,2})"
_ORDINALS = {"initial": 1, "first": 1, "1st": 1, "second": 2, "2nd": 2, "third": 3, "3rd": 3}
FINAL_ROUND = 1000
_NAMED_ROUND = re.compile(rf"(?i)(?:^|[ _(-]+){_ROUND}\)?$|(?:^|[ _(-]+)round ?(\d+)[ _:)-]+")


def topic_of(heading: str) -> str:
    """Why a column of this heading could change an award; or an empty text."""
    words = words_in(heading)
    found = (t for t, pattern in _TOPICS.items() if any(re.fullmatch(pattern, w) for w in words))
    return next(found, "")


def is_harmless(heading: str) -> bool:
    """Whether it names something that tenders ask for, and that is no part of a price or limit."""
    return any(map(_HARMLESS.fullmatch, words_in(heading))) and topic_of(heading) != "money"


def is_generic(name: str) -> bool:
    """Whether a name is only of such words as Outbound, Target or Rates, and so is no carrier's."""
    words = words_in(re.sub(r"(?i)\b(option|alternative|plant|site|dc|region) [a-z]\b", "", name))
    return all(
        _GENERIC.fullmatch(word) or topic_of(word) or is_harmless(word) or service_column(word)
        for word in words
    )


@lru_cache(maxsize=2**12)
def service_column(text: str) -> str:
    """``equipment`` or ``mode``, if the text names one of either beyond doubt."""
    bare = _without_length(text)
    for kind, known in (("equipment", _EQUIPMENT), ("mode", _MODES)):
        if len(bare) > 1 and any(re.fullmatch(pattern, bare) for pattern in known.values()):
            return kind
    return ""


def _without_length(text: str) -> str:
    return " ".join(w for w in words_in(text) if not re.fullmatch(r"\d+(ft)?|ft|foot|trailer", w))


@lru_cache(maxsize=2**12)
def _service(text: str) -> tuple[str, frozenset[str]]:
    bare = _without_length(text)
    same = (
        k for k, pattern in (*_EQUIPMENT.items(), *_MODES.items()) if re.fullmatch(pattern, bare)
    )
    return next(same, "") or bare, frozenset(re.findall(r"\d+", text))


def same_service(one: str, other: str) -> bool:
    """Whether two cells can mean one equipment or mode, as ``53' Dry Van`` and ``Van`` do."""
    if one == other:
        return True
    ones, others = ([_service(part) for part in re.split(r"[,;|/]| or ", t)] for t in (one, other))
    return any(a == b and (m == n or not m or not n) for a, m in ones for b, n in others)


@lru_cache(maxsize=2**10)
def round_of(text: str) -> int | None:
    """The number of the round that a cell names."""
    bare = text.casefold().removesuffix(" round").removesuffix(".0")
    if bare in ("final", "bafo", "best and final", "last"):
        return FINAL_ROUND
    match = re.fullmatch(rf"{_ROUND}|(?:v|rev\.?)? ?([0-9]{{1,2}})", bare)
    return int(match[1] or match[2]) if match else _ORDINALS.get(bare)


def without_round(name: str) -> tuple[str, str]:
    """``Acme round 2`` as ``Acme`` and ``2``; any other name with no round."""
    if match := _NAMED_ROUND.search(name):
        return f"{name[: match.start()]} {name[match.end() :]}".strip(), match[1] or match[2]
    if not name.isdigit() and round_of(name) is not None:
        return "", name
    return name, ""
