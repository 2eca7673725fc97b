"""Turns what a method found into a result, keyed by the user's ids."""

from collections.abc import Iterator

from formulations.auction.rules import Discount
from formulations.errors import some
from toolkit.auction.analysis.routing import routing
from toolkit.auction.analysis.tables import Entry, award_tables, baseline, money
from toolkit.auction.case import Case, Incumbent, rule_entry
from toolkit.results import ResultData, Status, new_result
from toolkit.runtime.run import Run
from toolkit.solvers.linear import relative_gap, solver_version, wanted_gap


def result_of(case: Case, found: Incumbent, run: Run) -> ResultData:
    auction, gap = case.auction, relative_gap(found.objective, found.bound)
    met = gap is not None and gap <= wanted_gap(case.options)
    status: Status = "infeasible" if found.infeasible else "optimal" if met else "limit"
    tables: Entry = {
        "awards": [],
        "costs": dict.fromkeys(("shipping", "spot", "penalty")),
        "carriers": [],
        "lanes": [],
    }
    if found.accepted is not None and found.costing:
        tables = award_tables(case, found.accepted, found.costing, found.fractions)
        tables |= baseline(tables) | routing(case, tables, run)
        tables["all_spot_cost"] = tables["baseline"]["spot"] if case.form.assigns_volume else None
        for warning in _warnings(case, tables, "worst_case" in found.details):
            run.warn(warning)
    solver, version = solver_version(case.options)
    return new_result(
        "auction",
        auction.name,
        case.options,
        run,
        method=found.method,
        status=status,
        objective=found.objective,
        gap=gap,
        solver=solver,
        solver_version=version,
        bound=found.objective if gap == 0 else found.bound,
        currency=auction.currency or None,
        rules=[str(rule) for rule in auction.rules],
        rules_in_words=[rule_entry(rule, auction)["words"] for rule in auction.rules],
        **tables,
        **found.details,
    )


def _warnings(case: Case, tables: Entry, is_worst_case: bool) -> Iterator[str]:
    if imaginary := tables.get("imaginary_shipments"):
        shown = some((f"{e['volume']:.6g} on lane {e['lane']}" for e in imaginary), 10)
        yield (
            f"Model b pays for imaginary shipments, beyond the lanes' volumes: {shown}. "
            "Models r1 and r2 price such shortages."
        )
    if assumed := [lane for lane in tables["lanes"] if lane["spot_assumed"] and lane["spot"]]:
        loads, cost = (sum(lane[key] for lane in assumed) for key in ("spot", "spot_cost"))
        yield (
            f"The award leaves {loads:,.6g} loads to the spot market at prices that nobody quoted, "
            f"and {money(cost)} of its cost rests on them. Give a spot price or more bids for "
            f"these lanes: {some(lane['lane'] for lane in assumed)}."
        )
    # In a worst case, a lane may have no loads at all.
    if not is_worst_case and case.form.assigns_volume:
        yield from _unused_wins(case, tables)


def _unused_wins(case: Case, tables: Entry) -> Iterator[str]:
    """What is won on paper, and not carried."""
    if idle := [f"{a['carrier']}/{a['bid']}" for a in tables["awards"] if a["volume"] == 0]:
        yield (
            f"Some bids win but carry nothing, which still counts in rules about winning: "
            f"{some(idle, 10)}. The rule min-award gives each winner real loads."
        )
    unused = [
        f"lane {lane['lane']} of {a['carrier']}/{a['bid']}"
        for lane in tables["lanes"]
        for a in lane["awards"]
        if lane["volume"] and not a["volume"] and case.auction.bid[a["carrier"], a["bid"]].by_lane
    ]
    if unused:
        yield (
            f"Some lanes of winning bundles carry nothing: {some(unused)}. To have a bundle used "
            "whole, leave out its min-volume and shortage-penalty, or add the rule min-award."
        )
    for rule, term in zip(case.cost_rules(), tables.get("cost_terms", ()), strict=True):
        if isinstance(rule, Discount) and term["cost"] and not _earned(rule, tables["lanes"]):
            yield (
                f"The discount of {rule.carrier} is reached by what it wins, and not by what it "
                "carries. The rule min-award gives each lane that it wins real loads."
            )


def _earned(rule: Discount, lanes: list[Entry]) -> bool:
    loads = [sum(a["volume"] for a in i["awards"] if a["carrier"] == rule.carrier) for i in lanes]
    enough = sum(loads) >= (rule.min_loads or 0) * (1 - 1e-6)
    return enough and sum(map(bool, loads)) >= (rule.min_lanes or 0)
