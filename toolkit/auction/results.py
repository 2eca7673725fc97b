"""Turns what a method found into a result, keyed by the user's ids."""

from collections import defaultdict
from typing import Any

from formulations.errors import some
from toolkit.auction.case import Accepted, Case, Costing, Incumbent, rule_entry
from toolkit.results import Result, Status, new_result
from toolkit.run import Run
from toolkit.solvers.linear import relative_gap, solver_version, wanted_gap
from toolkit.solvers.program import Vector

Entry = dict[str, Any]


def result_of(case: Case, found: Incumbent, run: Run) -> Result:
    gap = relative_gap(found.objective, found.bound)
    met = gap is not None and gap <= wanted_gap(case.options)
    status: Status = "infeasible" if found.infeasible else "optimal" if met else "limit"
    tables: Entry = {
        "awards": [],
        "costs": dict.fromkeys(("shipping", "spot", "penalty")),
        "carriers": [],
        "lanes": [],
    }
    if found.accepted is not None and found.costing:
        tables = _tables(case, found.accepted, found.costing)
    if imaginary := tables.get("imaginary_shipments"):
        shown = some((f"{e['volume']:.6g} on lane {e['lane']}" for e in imaginary), 10)
        run.warn(
            f"Model b pays for imaginary shipments, beyond the lanes' volumes: {shown}. "
            "Models r1 and r2 price such shortages."
        )
    idle = [f"{a['carrier']}/{a['bid']}" for a in tables["awards"] if a["volume"] == 0]
    if idle and case.options.model != "ro" and case.form.assigns_volume:
        run.warn(
            f"Some bids win but carry nothing, which still counts in rules about winning: "
            f"{some(idle, 10)}."
        )
    solver, version = solver_version(case.options)
    return new_result(
        "auction",
        case.auction.name,
        case.options,
        run,
        method=found.method,
        status=status,
        objective=found.objective,
        gap=gap,
        solver=solver,
        solver_version=version,
        bound=found.objective if gap == 0 else found.bound,
        rules=[str(rule) for rule in case.auction.rules],
        **tables,
        **found.details,
    )


def _tidy(value: Any) -> float:
    """Without the last digits, which are only the rounding of sums."""
    return 0.0 if abs(value) < 1e-9 else float(f"{value:.13g}")


def cost_term_entries(case: Case, terms: Vector | None) -> Entry:
    """The key ``cost_terms``, if any rule has one."""
    entries = [
        rule_entry(rule) | {"stage": rule.stage, "cost": None if terms is None else _tidy(terms[n])}
        for n, rule in enumerate(case.cost_rules())
    ]
    return {"cost_terms": entries} if entries else {}


def _tables(case: Case, accepted: Accepted, found: Costing) -> Entry:
    auction, costing = case.auction, found if case.form.assigns_volume else None
    awards = (
        _covering_awards(case, accepted) if costing is None else _awards(case, accepted, costing)
    )
    lanes = _lanes(case, awards, costing)
    costs = {
        "shipping": sum(award["cost"] for award in awards),
        "spot": sum(lane["spot_cost"] for lane in lanes),
        "penalty": sum(entry["penalty"] for entry in awards + lanes),
    }
    if len(found.terms):
        costs["rules"] = found.terms.sum()
    tables: Entry = {
        "awards": awards,
        "costs": {name: _tidy(cost) for name, cost in costs.items()},
        "true_cost": _tidy(sum(costs.values())),
        "adjustment": _tidy(sum(award["adjusted_cost"] - award["cost"] for award in awards)),
        "all_spot_cost": None if costing is None else _tidy(case.spot_price @ costing.demand),
        "carriers": _carriers(case, awards),
        "lanes": lanes,
        **cost_term_entries(case, found.terms),
    }
    if costing is not None and case.form.reports_surplus:
        excess = zip(auction.lane, costing.surplus, strict=True)
        tables["imaginary_shipments"] = [
            {"lane": i, "volume": _tidy(v)} for i, v in excess if v > 1e-7
        ]
    return tables


def _covering_awards(case: Case, accepted: Accepted) -> list[Entry]:
    auction = case.auction
    return [
        {"carrier": bid.carrier, "bid": bid.id, "volume": auction.package_volume(bid)}
        | {"lanes": bid.lanes, "price": bid.price, "cost": auction.total_price(bid)}
        | {"adjusted_cost": auction.total_price(auction.adjusted[bid.key])}
        | {"shortage": 0.0, "penalty": 0.0}
        for bid in case.bids(accepted)
    ]


def _awards(case: Case, accepted: Accepted, costing: Costing) -> list[Entry]:
    return [
        {"carrier": bid.carrier, "bid": bid.id, "volume": _tidy(y)}
        | {"lanes": bid.lanes, "price": bid.price, "cost": _tidy(bid.price * y)}
        | {"adjusted_cost": _tidy(case.auction.adjusted[bid.key].price * y)}
        | {"shortage": _tidy(z), "penalty": _tidy(case.form.shortage_price(bid) * z)}
        for bid, y, z in zip(case.bids(accepted), costing.volume, costing.shortage, strict=True)
    ]


def _lanes(case: Case, awards: list[Entry], costing: Costing | None) -> list[Entry]:
    """A package's cost is spread evenly over its lanes."""
    served = defaultdict(list)
    for award in awards:
        share = {"cost": award["cost"] / len(award["lanes"])}
        for lane in award["lanes"]:
            served[lane].append({key: award[key] for key in ("carrier", "bid", "volume")} | share)
    entries = []
    for row, lane in enumerate(case.auction.lanes):
        volume, contracted, spot, surplus = lane.volume, lane.volume, 0.0, 0.0
        if costing is not None:
            volume, spot, surplus = (
                _tidy(p[row]) for p in (costing.demand, costing.spot, costing.surplus)
            )
            contracted = _tidy(sum(entry["volume"] for entry in served[lane.id]))
        entries.append(
            {"lane": lane.id, "name": lane.name, "volume": volume, "contracted": contracted}
            | {"spot": spot, "shortage": surplus, "spot_price": lane.spot_price}
            | {"contract_cost": _tidy(sum(entry["cost"] for entry in served[lane.id]))}
            | {"spot_cost": spot and _tidy(spot * lane.spot_price)}
            | {"penalty": surplus and _tidy(surplus * case.surplus_price[row])}
            | {"incumbent": lane.incumbent or None, "awards": served[lane.id]}
        )
    return entries


def _carriers(case: Case, awards: list[Entry]) -> list[Entry]:
    won = defaultdict(list)
    for award in awards:
        won[award["carrier"]].append(award)
    entries = []
    for carrier, own in won.items():
        known = all(award["volume"] is not None for award in own)
        loads = _tidy(sum(a["volume"] * len(a["lanes"]) for a in own)) if known else None
        entries.append(
            {"carrier": carrier, "name": case.auction.carrier[carrier].name, "bids": len(own)}
            | {"lanes": len({lane for award in own for lane in award["lanes"]}), "loads": loads}
            | {key: _tidy(sum(a[key] for a in own)) for key in ("cost", "adjusted_cost", "penalty")}
        )
    return entries
