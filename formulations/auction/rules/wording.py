"""The phrases from which the built-in rules make their sentences."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from formulations.auction.data import Auction
from formulations.errors import some


def number(value: float) -> str:
    return f"{value:,.12g}"


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def money(auction: Auction, value: float) -> str:
    return f"{number(value)} {auction.currency}".rstrip()


def counted(noun: str) -> Callable[[float], str]:
    return lambda value: f"{number(value)} {noun}{'s' * (value != 1)}"


def span(low: Any, high: Any, amount: Callable[[float], str]) -> str:
    """``at least 2 lanes and at most 5 lanes``; empty if there is no bound."""
    if low is not None and low == high:
        return f"exactly {amount(low)}"
    ends = (("at least", low), ("at most", high))
    return " and ".join(f"{words} {amount(end)}" for words, end in ends if end is not None)


def listed(names: Iterable[str]) -> str:
    words = list(names)
    return f"{', '.join(words[:-1])} and {words[-1]}" if 1 < len(words) <= 6 else some(words)


def carrier_names(auction: Auction, ids: Iterable[str], groups: Sequence[str] = ()) -> str:
    """Empty if none is named."""
    names = [auction.carrier[j].name or j for j in dict.fromkeys(ids)]
    return listed(names + [f"the carriers in {group}" for group in groups])


def lane_names(auction: Auction, ids: Iterable[str], groups: Sequence[str] = ()) -> str:
    """Empty if none is named."""
    names = [auction.lane[i].name or f"lane {i}" for i in dict.fromkeys(ids)]
    return listed(names + [f"the lanes in {group}" for group in groups])


def each_carrier(auction: Auction, ids: Sequence[str], groups: Sequence[str] = ()) -> str:
    """A singular subject for the named carriers, or for all."""
    names = carrier_names(auction, ids, groups)
    if not names:
        return "Each carrier"
    return names if len(set(ids)) == 1 and not groups else f"Each of {names}"


def on(lanes: str) -> str:
    return f" on {lanes}" if lanes else ""
