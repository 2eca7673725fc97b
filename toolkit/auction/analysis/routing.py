"""The routing guide: in what order to offer each lane's loads, and what refusals will cost."""

import numpy as np

from formulations.auction.bids import Bid, Key, given
from formulations.auction.data import Auction
from formulations.auction.deterministic import deterministic_model
from formulations.auction.rules import Xor, holds
from formulations.stopping import Stopped
from toolkit.auction.analysis.tables import Entry, difference, tidy
from toolkit.auction.case import Case
from toolkit.runtime.run import Run
from toolkit.solvers.compiler import compile_model
from toolkit.solvers.program import Mask, Program


def routing(case: Case, tables: Entry, run: Run) -> Entry:
    """The key ``routing_guide`` if it is asked for, and ``after_refusals`` if any are expected."""
    auction, count = case.auction, case.options.backups
    rates = [c.acceptance for c in auction.carriers] + [bid.acceptance for bid in auction.bids]
    refusals = any(rate is not None for rate in rates)
    if not case.form.assigns_volume:
        if refusals:
            run.warn("This model assigns no loads, so the acceptance rates have no effect.")
        return {}
    if count is None and not refusals:
        return {}
    for rule in auction.rules_of("model") if count else ():
        run.warn(
            f"The backups are not checked against the rule {rule}, which is about the whole model."
        )
    try:
        barred = _barred(case, run.overtime()) if count else set()
    except Stopped:
        run.warn("There was no time to check backups against the rules, so the guide has none.")
        barred = set(auction.bid)
    if holds(auction.rules, Xor):  # a winner's other bids were offered only in place of that one
        barred |= {b.key for c in tables["carriers"] for b in auction.carrier[c["carrier"]].bids}
    guide, extra, spot_loads, assumed_loads = [], 0.0, 0.0, 0.0
    for lane in tables["lanes"]:
        steps = _steps(auction, lane, count or 0, barred)
        refused, change = _offer_in_turn(auction, lane, steps)
        extra += change
        spot_loads += (loads := lane["spot"] + refused)
        assumed_loads += loads * lane["spot_assumed"]
        guide.append({"lane": lane["lane"], "name": lane["name"], "carriers": steps})
    found: Entry = {} if count is None else {"routing_guide": guide}
    if refusals:
        found["after_refusals"] = {
            "cost": tidy(tables["true_cost"] + extra),
            "spot_loads": tidy(spot_loads),
            "assumed_spot_loads": tidy(assumed_loads),
        }
        if assumed_loads:
            run.warn("The cost after refusals rests in part on spot prices that nobody quoted.")
    return found


def _steps(auction: Auction, lane: Entry, count: int, barred: set[Key]) -> list[Entry]:
    """The winners and then the backups, each by its judged rate.

    A backup is another carrier's bid for this lane alone, as a package's rates hold only together.
    """
    i = lane["lane"]

    def judged(bid: Bid) -> float:
        return auction.adjusted[bid.key].rate(i)

    loads = {(award["carrier"], award["bid"]): award["volume"] for award in lane["awards"]}
    winners = sorted(
        (auction.bid[key] for key in loads), key=lambda b: (not loads[b.key], judged(b))
    )
    backups: dict[str, Bid] = {}
    winning = {bid.carrier for bid in winners}
    for bid in sorted(auction.bids_on[i], key=judged) if count else ():
        if len(bid.lanes) == 1 and bid.carrier not in winning and bid.key not in barred:
            backups.setdefault(bid.carrier, bid)
    return [
        {"carrier": bid.carrier, "name": auction.carrier[bid.carrier].name, "bid": bid.id}
        | {"price": bid.rate(i), "role": "primary" if bid.key in loads else "backup"}
        | {"loads": loads.get(bid.key, 0.0)}
        | {"acceptance": given(bid.acceptance, auction.carrier[bid.carrier].acceptance)}
        for bid in [*winners, *list(backups.values())[:count]]
    ]


def _offer_in_turn(auction: Auction, lane: Entry, steps: list[Entry]) -> tuple[float, float]:
    """Give each step its ``expected_loads``. Returns what all refuse, and the change in cost.

    Each carrier is offered its own loads and, as far as it has room, those refused before it.
    """
    real = min(1.0, lane["volume"] / lane["contracted"]) if lane["contracted"] else 1.0
    waiting = change = 0.0
    for step in steps:
        parts = auction.parts_of(auction.bid[step["carrier"], step["bid"]])
        part, own = next(p for p in parts if lane["lane"] in p.lanes), real * step["loads"]
        # A package cannot take more on one lane alone.
        room = max(part.capacity - own, 0) if len(part.lanes) == 1 else 0
        taken = given(step["acceptance"], 1) * (own + min(waiting, room))
        waiting = difference(waiting + own, taken)
        change += (taken - own) * step["price"]
        step["expected_loads"] = tidy(taken)
    return waiting, change + waiting * lane["spot_price"]


def _barred(case: Case, run: Run) -> set[Key]:
    """The bids that the rules keep from winning or from carrying, whatever else wins."""
    auction = case.auction
    barred = {part.award_key for part in auction.parts if not part.capacity}
    if not auction.rules:
        return barred
    # Any volumes above 0 will do: only the signs in the rows matter.
    demand = {lane.id: lane.volume or 1.0 for lane in auction.lanes}
    with run.stoppable():
        model = deterministic_model(auction, case.form, tight=True, demand=demand)
        compiled = compile_model(model)
    zero = _forced_to_zero(compiled.program)[compiled.columns(model.assignment.volume.values())]
    return barred | {part.award_key for part, out in zip(auction.parts, zero, strict=True) if out}


def _forced_to_zero(program: Program) -> Mask:
    """The columns in a row that lets a sum of terms, none of which can be negative, be only 0."""
    zero = (program.low == 0) & (program.high == 0)
    rows, columns = program.row_of, program.index
    while True:
        before = zero.sum()
        for sign, bound in ((1, program.row_high), (-1, -program.row_low)):
            live = ~zero[columns] & (program.value != 0)
            may_fall = live & ((sign * program.value < 0) | (program.low[columns] < 0))
            forcing = (bound <= 0) & (np.bincount(rows[may_fall], minlength=len(bound)) == 0)
            zero[columns[live & forcing[rows]]] = True
        if zero.sum() == before:
            return zero
