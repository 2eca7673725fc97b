"""What a leader's truck schedule gains over uncontrolled trucks.

The replayed gain, for which the cars' equilibrium is solved again from a cold start, comes first.
"""

from collections.abc import Iterator

from toolkit.report.description import Tile
from toolkit.report.measures import Entry, ratio
from toolkit.results import ResultData

_SETTLED = 1e-4
"""A scenario whose gap is above this, and above the one asked for, is reported as uncertain.
It is a judgement: a lower value would cast doubt on gains far larger than the gap."""


def aim_of(result: ResultData) -> str:
    """The entry of ``costs`` that the leader minimises."""
    return "trucks" if result.model == "utc" else "total"


def _scenarios(result: ResultData) -> dict[str, Entry]:
    return {plan["scenario"]: plan for plan in result.get("comparison") or ()}


def _gains(result: ResultData) -> Entry:
    """The result's ``gains``. For one that was saved without them, they come from its scenarios."""
    if gains := result.get("gains"):
        return gains
    costs = {name: plan[aim_of(result)] for name, plan in _scenarios(result).items()}
    before = costs.get("no control", 0)
    return {
        key: ratio(before - costs[name], before)
        for key, name in (("replayed", "replayed"), ("planned", "optimised"))
        if name in costs
    }


def _side(gain: float) -> str:
    return f"{abs(gain):.1%} {'below' if gain >= 0 else 'above'}"


def gain_sentences(result: ResultData) -> Iterator[str]:
    gains = _gains(result)
    planned, replayed, whole = map(gains.get, ("planned", "replayed", "whole_trucks"))
    if planned is None:
        return
    cost = "the trucks' cost" if aim_of(result) == "trucks" else "the total cost"
    if replayed is None:
        yield f"The plan was not replayed. At best, {cost} is {_side(planned)} no control."
    else:
        yield (
            f"Replayed with cars that settle from scratch, {cost} is {_side(replayed)} no control; "
            f"as planned, {_side(planned)}."
        )
    if whole is not None:
        yield f"In whole trucks it is {_side(whole)}."
    enough, plans = max(_SETTLED, result.target_gap or 0), _scenarios(result)
    gaps = {name: plans[name]["gap"] for name in ("no control", "replayed") if name in plans}
    if loose := [f"“{name}”" for name, gap in gaps.items() if gap is None or gap > enough]:
        yield f"That is uncertain, as traffic had not settled in {' and '.join(loose)}."


def gain_tiles(result: ResultData) -> Iterator[Tile]:
    gains = _gains(result)
    for key, title, note in (
        ("replayed", "Replayed gain", "over no control, with cars that settle from scratch"),
        ("planned", "Planned gain", "with the cars' equilibrium that suits the leader"),
        ("whole_trucks", "Gain in whole trucks", "replayed likewise"),
        ("information", "Gain from information", "if trucks only stopped choosing at random"),
        ("anticipation", "Gain from anticipation", "the rest of the replayed gain"),
    ):
        if (gain := gains.get(key)) is not None:
            yield Tile(title, f"{gain:.2%}", note)
