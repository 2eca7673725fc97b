"""Keeps users' text as text: in a terminal, in XML and in a spreadsheet."""

import re
from typing import Any

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Text with its control and direction characters spelt out, so it cannot drive a terminal."""
    return _CONTROL.sub(lambda match: repr(match.group())[1:-1], text)


def one_line(text: str) -> str:
    """As ``printable``, and with no line break by which a name could pass for a message."""
    return printable(text).replace("\n", "\\n").replace("\t", " ")


_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_safe(text: str) -> str:
    """The text with a replacement mark for each character that XML cannot hold."""
    return _NOT_XML.sub("\ufffd", text)


_FORMULA = re.compile(r"'*(?:[=@\t\r]|[+-](?![0-9.]*$))")


def guard(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguard(cell: str) -> str:
    """The inverse of ``guard``."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
