"""Turns docstrings and help texts into Markdown that GitHub and MkDocs show alike."""

import re
import textwrap
from collections.abc import Iterable, Sequence

UNDESCRIBED = "*It has no description.*"

_CODE = re.compile(r"``(.+?)``|`(.+?)`|(<\w[^<>]*>|(?<![\w-])--[a-z]+(?:-[a-z]+)*)")


def line(text: str | None) -> str:
    """Text as one line of Markdown. Flags and XML tags become code, and other marks stay text."""
    words = " ".join((text or "").split())
    pieces, start = [], 0
    for match in _CODE.finditer(words):
        pieces += [_escaped(words[start : match.start()]), code(match[1] or match[2] or match[3])]
        start = match.end()
    return "".join([*pieces, _escaped(words[start:])]) or UNDESCRIBED


def paragraphs(text: str | None) -> list[str]:
    """A docstring's paragraphs, its lists and its indented examples. There is at least one."""
    found = []
    for block in (text or "").split("\n\n"):
        if block.startswith("- "):
            found.append(bullets(map(line, block.removeprefix("- ").split("\n- "))))
        elif block.startswith((" ", ">>>")):
            found.append(listing(textwrap.dedent(block)))
        else:
            found.append(line(block))
    return found


def _escaped(text: str) -> str:
    return re.sub(r"[*|]", r"\\\g<0>", text).replace("$", code("$"))


def code(text: object) -> str:
    return f"`{text}`"


def codes(texts: Iterable[object]) -> str:
    return ", ".join(map(code, texts))


def listed(words: Sequence[str], joint: str = "and") -> str:
    """``a, b and c``."""
    return f" {joint} ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def listing(source: str) -> str:
    """Python to read. The tests run only the blocks that are marked ``python``."""
    return f"```py\n{source}\n```"


def bullets(items: Iterable[str]) -> str:
    return "\n".join(f"- {item}" for item in items)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head, *body = (f"| {' | '.join(row)} |" for row in (headings, *rows))
    return "\n".join([head, "|---" * len(headings) + "|", *body])


def blocks(*parts: str) -> str:
    """The parts that are not empty, with blank lines between."""
    return "\n\n".join(filter(None, parts))
