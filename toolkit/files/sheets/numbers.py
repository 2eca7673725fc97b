"""Numbers and units as people type them: ``$1,250.00``, ``1.250,00 €``, ``USD per load``."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

NO_VALUE = frozenset(
    (
        "",
        "-",
        "--",
        "–",
        "—",
        "n/a",
        "na",
        "n.a.",
        "none",
        "null",
        "no bid",
        "nobid",
        "no-bid",
        "nb",
        "n/b",
        "no quote",
        "no offer",
        "not bidding",
        "decline",
        "declined",
        "withdrawn",
    )
)

DECIMAL_MARKS = {"point": ".", "comma": ","}
DOLLARS = ("USD", "CAD", "AUD", "NZD", "MXN", "SGD", "HKD", "TWD", "CLP", "COP", "ARS")
"""The currencies for which a bare dollar sign may stand."""

_SIGNS = {"US$": "USD", "EUR": "€", "GBP": "£", "JPY": "¥", "INR": "₹", "KRW": "₩", "C$": "CAD"}
_SIGNS |= {"CA$": "CAD", "A$": "AUD", "R$": "BRL", "MX$": "MXN", "ZŁ": "PLN", "KČ": "CZK"}
_CODES = "USD|EUR|GBP|JPY|INR|CAD|AUD|NZD|MXN|BRL|CHF|SEK|NOK|DKK|PLN|CZK|HUF|CNY|ZAR|zł|Kč|kr"
# These count only in capitals, since some of them are also words.
_CAPITALS = "KRW|IDR|TRY|RON|BGN|SGD|HKD|TWD|THB|MYR|PHP|VND|AED|SAR|ILS|CLP|COP|ARS|RUB|UAH|RMB"
CURRENCY = re.compile(
    rf"(?<![^\W\d])(?:(?:US|CA|MX|[CAR])\$|(?:{_CODES}|(?-i:{_CAPITALS}))(?![^\W\d]))|[$€£¥₹₩]",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"[0-9]+\.[0-9]{1,2}")
_DIGIT = re.compile(r"\d")
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,']| (?=[0-9]))*)(?P<power>[eE][-+]?[0-9]+)?"
    r" ?(?:(?:loads?|trucks?) ?(?=/|per ))?(?P<unit>%|(?:/ ?|per )?[a-zA-Z]+\.?)?"
)

_UNIT = re.compile(
    r"(truck ?)?loads?|trucks?|ftls?|shipments?|trips?|moves?|flat|miles?|mi|kms?|kilomet(re|er)s?"
    r"|(week|month|quarter|year|annual)(ly|s)?|wk|mo|qtr|yr|annum|pa|daily|days?|hours?|hrs?"
    r"|percent(age)?|pct|dollars?|euros?|cents?|pence|thousands?|millions?|000s?"
    r"|kgs?|lbs?|tons?|tonnes?|cwt|pallets?|cases?|currency"
)
_BESIDE_A_UNIT = re.compile(
    r"per|a|p|in|of|each|the|us|canadian|lane|linehaul|rate|volume|number|no|text"
)
_INSTRUCTION = re.compile(
    r"(?i)\b(enter|give|fill|please|do not|don't|leave|select|pick|choose|required|optional"
    r"|mandatory|provide|your|read.only)\b|\be\.g\."
)
_BRACKETED = re.compile(r"(.+?) ?(?:[(\[]([^()\[\]]+)[)\]]|(?:, | - | (?=in ))(.+))[ *]*")


class Typed(NamedTuple):
    """A number's value under each decimal mark that can read it."""

    values: dict[str, float]
    unit: str
    currency: str


def currency_in(text: str) -> str:
    """The currency that a text names, in one spelling. A code outranks a bare dollar sign."""
    found = max(CURRENCY.findall(text), key=len, default="").upper()
    return _SIGNS.get(found, found)


@lru_cache(maxsize=2**16)
def is_blank(text: str) -> bool:
    """Whether the text says that there is no number, as ``n/a`` and ``$ -`` do."""
    if text[:1].isdigit():
        return False
    return CURRENCY.sub("", text).strip().casefold() in NO_VALUE


@lru_cache(maxsize=2**16)
def parse(text: str) -> Typed | None:
    if text.isascii() and text.isdigit():
        return Typed(dict.fromkeys(".,", float(text)), "", "")
    if _PLAIN.fullmatch(text):
        return Typed({".": float(text)}, "", "")
    if not _DIGIT.search(text):
        return None
    currency = currency_in(text)
    text = unicodedata.normalize("NFKC", text) if re.search("[０-９]", text) else text
    text = CURRENCY.sub(" ", text).replace("−", "-").replace("’", "'")
    text = re.sub(r"(?<=[0-9])[.,][-–]$", "", " ".join(text.split()).removeprefix("'"))
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1].strip()}"
    if not (match := _NUMBER.fullmatch(text)):
        return None
    values = {
        mark: float(match["sign"] + plain + (match["power"] or ""))
        for mark in ".,"
        if (plain := _plain(match["digits"], mark))
    }
    if match["power"] and len(values) > 1:  # nobody groups the digits before an exponent
        values = {mark: v for mark, v in values.items() if mark in match["digits"]} or values
    unit = re.sub(r"^(/ ?|per )", "/", (match["unit"] or "").lower().rstrip("."))
    return Typed(values, unit, currency) if values else None


def _plain(digits: str, mark: str) -> str | None:
    """The digits as Python writes them, if they are well formed with this decimal mark."""
    whole, _, fraction = digits.partition(mark)
    grouped = (
        r"[0-9]*|[1-9][0-9]{0,2}([.,' ])(?:[0-9]{3}\1)*[0-9]{3}|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3}"
    )
    if not re.fullmatch(grouped, whole) or not re.fullmatch("[0-9]*", fraction):
        return None
    return f"{re.sub('[^0-9]', '', whole)}.{fraction}"


@lru_cache(maxsize=2**14)
def words_in(text: str) -> tuple[str, ...]:
    """In lower case, with ``/`` as per, ``%`` as percent, and ``LaneID`` as two words."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).replace("¢", " cents ")
    text = text.casefold().replace("/", " per ").replace("%", " percent ").replace("p.a.", "pa")
    return tuple(re.findall(r"[^\W_]+", text))


def is_unit(text: str) -> bool:
    words = [
        w for w in words_in(CURRENCY.sub(" currency ", text)) if not _BESIDE_A_UNIT.fullmatch(w)
    ]
    return bool(words) and all(map(_UNIT.fullmatch, words))


def is_instruction(text: str) -> bool:
    return bool(_INSTRUCTION.search(text))


@lru_cache(maxsize=2**14)
def without_unit(heading: str) -> tuple[str, str]:
    """``Volume (loads/wk)`` as ``Volume`` and ``loads/wk``; any other heading with no unit."""
    match = _BRACKETED.fullmatch(heading) if len(heading) < 200 else None
    if match and is_unit(unit := match[2] or match[3]):
        return match[1], unit
    return heading, ""
