"""What moves between results: by lane and carrier for awards, and by class for traffic."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import isclose
from typing import Any

from formulations.errors import InputError, Problem, refuse
from toolkit.report.measures import Entry, basis, cost_parts, lane_cost
from toolkit.report.savings import assumed_spot_differs
from toolkit.report.traffic_tables import CLASSES
from toolkit.results import ResultData, has_answer, new_result
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run

Change = dict[str, float | None]
Pairs = list[tuple[Entry, Entry]]

MOVES = ("carrier", "bid", "volume")
"""What can differ on a lane, from the largest kind of change to the smallest."""
_ENDS = ("from", "to")
TIGHT_GAP = 1e-6
"""An equilibrium gap at which totals are taken as they stand. It is the default of the games."""


def compare_results(found: Mapping[str, ResultData], run: Run) -> ResultData:
    """Compare each of these checked results with the first. Evaluations only lend their costs."""
    evaluations = [result for result in found.values() if result.kind == "evaluation"]
    if any(result.kind == "auction" for result in found.values()):
        found = {label: result for label, result in found.items() if result.kind != "evaluation"}
    if len(found) < 2:
        raise InputError("compare needs at least two results")
    kind = next(iter(found.values())).kind
    refuse(
        Problem(
            f"this is a result of kind {result.kind}"
            + (f", and the first is of kind {kind}" if result.kind != kind else ""),
            "Compare results of `solve`: all on auctions, or all on traffic.",
            label,
        )
        for label, result in found.items()
        if result.kind != kind or kind not in ("auction", "traffic")
    )
    return comparison_of(found, run, evaluations)


def comparison_of(
    found: Mapping[str, ResultData], run: Run, evaluations: Sequence[ResultData]
) -> ResultData:
    """The comparison of results that are of one kind."""
    solved = {label: result for label, result in found.items() if has_answer(result)}
    for label, result in found.items():
        if label not in solved:
            run.warn(f"{label} has nothing to compare: its status is {result.status}.")
        elif result.status == "limit":
            run.warn(f"{label} stopped at a limit, so some of its differences may be by chance.")
    labels = list(solved)
    changes = [_changes(labels[0], label, solved, run) for label in labels[1:]]
    for change in changes:
        old, new = change["against"], change["label"]
        change["common"] = _on_common_scenarios(solved[old], solved[new], evaluations)
        if not change["same_volumes"] and not change["common"]:
            run.warn(
                f"{new} and {old} are priced on different volumes, so their costs are not "
                "compared. Price both with `evaluate`, and give its result here too. If the "
                "volumes differ on purpose, read each result's own total."
            )
        elif evaluations and not change["common"]:
            run.warn(f"No evaluation here has priced both {new} and {old}.")
        if _is_within_the_gaps(solved[old], solved[new]):
            run.warn(
                f"The difference between {new} and {old} may come from their gaps alone: a total "
                f"can be off by the square root of its gap. Solve both with --gap {TIGHT_GAP:g}."
            )
    if len(currencies := {r["currency"] for r in solved.values() if r.get("currency")}) > 1:
        message = f"these results are in different currencies: {', '.join(sorted(currencies))}"
        raise InputError(Problem(message, "Report on them one at a time."))
    first = next(iter(found.values()))
    entries = [
        {"label": label}
        | {key: result[key] for key in ("name", "model", "method", "status", "objective", "gap")}
        | {"costs": cost_parts(result) if label in solved else None}
        | {"total": _totals(result)["total"] if label in solved else None}
        for label, result in found.items()
    ]
    return new_result(
        "comparison", first.name, Options(model=first.model), run,
        method="comparison", status="optimal", objective=None, gap=None,
        solver=None, solver_version=None, of=first.kind, results=entries, changes=changes,
        currency=first.get("currency"),
    )  # fmt: skip


def _is_within_the_gaps(old: ResultData, new: ResultData) -> bool:
    """A strict gap is a product of misplaced flow and excess cost. A total moves with the flow."""
    if old.kind != "traffic":
        return False
    strict = (r for r in (old, new) if r.target_gap is not None and not r.get("dispersion"))
    gap = max((result.gap or 0 for result in strict), default=0)
    before, after = old.costs["total"], new.costs["total"]
    return gap > TIGHT_GAP and 0 < abs(after - before) < gap**0.5 * before


def _on_common_scenarios(
    old: ResultData, new: ResultData, evaluations: Sequence[ResultData]
) -> Entry | None:
    """The two awards' mean costs, from the first evaluation that has priced both."""
    for evaluation in evaluations if old.kind == "auction" else ():
        priced = {
            _award(entry): entry
            for entry in evaluation.evaluations
            if entry.get("awards") is not None and entry["mean"] is not None
        }
        if (before := priced.get(_award(old))) and (after := priced.get(_award(new))):
            found: dict[str, Any] = _change(before["mean"], after["mean"]) | {"ci95": None}
            if assumed_spot_differs(before, after):
                found["change"] = None
            for pair in evaluation.differences if found["change"] else ():
                sides, ends = (pair["against"], pair["award"]), pair["ci95"]
                if ends and None not in ends and {*sides} == {before["label"], after["label"]}:
                    sign = 1 if pair["award"] == after["label"] else -1
                    found["ci95"] = sorted(sign * end for end in ends)
            return {"scenarios": evaluation.scenarios, **found}
    return None


def _award(entry: Entry) -> frozenset[tuple[str, str]]:
    return frozenset((award["carrier"], award["bid"]) for award in entry["awards"])


def _totals(result: ResultData) -> dict[str, float]:
    if result.kind == "traffic":
        return {"total": result.costs["total"]}
    return {"total": result.true_cost, "adjusted": result.true_cost + result.adjustment}


def _change(before: float | None, after: float | None) -> Change:
    if before is None or after is None:
        return {"before": before, "after": after, "change": None}
    same = isclose(before, after, rel_tol=1e-9, abs_tol=1e-7)
    change = 0.0 if same else float(f"{after - before:.12g}")
    return {"before": before, "after": after, "change": change}


def _changes(
    against: str, label: str, solved: Mapping[str, ResultData], run: Run
) -> dict[str, Any]:
    old, new = solved[against], solved[label]
    parts = dict.fromkeys(cost_parts(old) | cost_parts(new), 0.0)
    before, after = (parts | cost_parts(result) | _totals(result) for result in (old, new))
    if all(costs.get("adjusted") == costs["total"] for costs in (before, after)):
        del before["adjusted"]

    choices = [
        (r.get("dispersion") or 0, (r.get("choice") or {}).get("path_set")) for r in (old, new)
    ]
    if choices[0] != choices[1]:
        run.warn(
            f"{label} and {against} differ in their dispersion or their set of paths, "
            "which alone changes the costs."
        )

    if old.kind == "traffic" and _terms_of_cost(old) != _terms_of_cost(new):
        run.warn(
            f"{label} and {against} differ in their link model or their values of time, "
            "which alone changes the costs."
        )

    def pairs(
        key: str,
        identify: Callable[[Entry], Any],
        gather: Callable[[list[Entry]], Iterable[Entry]] = iter,
    ) -> Pairs:
        """The entries of both results side by side. One that a result lacks is empty there."""
        olds, news = ({identify(entry): entry for entry in gather(r[key])} for r in (old, new))
        if key != "carriers" and (odd := len(olds.keys() ^ news.keys())):
            run.warn(f"{label} and {against} differ in {odd:,} {key}: are they of one instance?")
        return [(olds.get(name, {}), news.get(name, {})) for name in olds | news]

    found: dict[str, Any] = {
        "label": label,
        "against": against,
        "same_volumes": True,
        "costs": [{"item": item} | _change(before[item], after[item]) for item in before],
        "rules_added": [rule for rule in new.rules if rule not in old.rules],
        "rules_dropped": [rule for rule in old.rules if rule not in new.rules],
        "rules_in_words": [
            {"rule": rule, "words": words}
            for result, other in ((old, new), (new, old))
            for rule, words in zip(result.rules, result.get("rules_in_words") or (), strict=False)
            if rule not in other.rules
        ],
        **{key: [] for key in ("carriers", "lanes", "demands", "arcs")},
    }
    if old.kind == "auction":
        lanes = pairs("lanes", lambda lane: lane["lane"])
        carriers = pairs("carriers", lambda carrier: carrier["carrier"])
        _add_award_changes(found, old, new, lanes, carriers)
    else:
        costs = pairs("demands", lambda pair: (pair["from"], pair["to"]), _pair_costs)
        found["demands"] = sorted(_side_by_side(costs, _ENDS, CLASSES), key=_size)
        quantities = (*CLASSES, "peak_delay")
        arcs = _side_by_side(pairs("arcs", lambda arc: arc["id"]), ("id", *_ENDS), quantities)
        moved = (arc for arc in arcs if any(arc[key]["change"] != 0 for key in quantities))
        found["arcs"] = sorted(({"arc": arc.pop("id"), **arc} for arc in moved), key=_size)
    return found


def _terms_of_cost(result: ResultData) -> tuple[Any, ...]:
    values = result.get("value_of_time") or {}
    return result.get("link_model") or "delay", *(values.get(key, 1) for key in CLASSES)


def _pair_costs(demands: list[Entry]) -> Iterable[Entry]:
    """Each class's cost by origin and destination, over all arrival times and windows."""
    found: dict[tuple[str, str], dict[str, Any]] = {}
    for demand in demands:
        empty = {key: demand[key] for key in _ENDS} | dict.fromkeys(CLASSES, 0.0)
        pair = found.setdefault((demand["from"], demand["to"]), empty)
        for key in CLASSES:
            pair[key] += demand["costs"][key]
    return found.values()


def _add_award_changes(
    found: dict[str, Any], old: ResultData, new: ResultData, lanes: Pairs, carriers: Pairs
) -> None:
    """A change in cost is left out where it would rest on other volumes, or an assumed price."""
    bases = {basis(old), basis(new)}
    same = len(bases) == 1
    same &= not any(_change(a.get("volume"), b.get("volume"))["change"] for a, b in lanes)
    names = {c["carrier"]: c["name"] for result in (old, new) for c in result.carriers}
    moved = [lane for lane in _lanes(lanes, names) if same or lane["move"] != "volume"]
    winners = list(_side_by_side(carriers, ("carrier", "name"), ("lanes", "loads", "cost"), 0))
    assumed = {lane["lane"] for pair in lanes for lane in pair if lane.get("spot_assumed")}
    at_assumed_price = [
        lane for lane in moved if lane["lane"] in assumed and lane["spot"]["change"]
    ]
    not_comparable = [lane["cost"] for lane in at_assumed_price]
    if not same:
        not_comparable = found["costs"] + [lane[key] for lane in moved for key in ("cost", "spot")]
        not_comparable += [winner[key] for winner in winners for key in ("loads", "cost")]
    elif at_assumed_price:
        not_comparable += [c for c in found["costs"] if c["item"] in ("spot", "total", "adjusted")]
    for quantity in not_comparable:
        quantity["change"] = None
    found["same_volumes"] = same
    found["carriers"] = sorted(
        winners, key=lambda w: -abs(w["cost" if same else "lanes"]["change"])
    )
    found["lanes"] = sorted(
        moved, key=lambda lane: (MOVES.index(lane["move"]), -abs(lane["cost"]["change"] or 0))
    )


def _side_by_side(
    pairs: Iterable[Sequence[Entry]],
    names: Sequence[str],
    quantities: Sequence[str],
    absent: float | None = None,
) -> Iterator[dict[str, Any]]:
    """For each pair, the keys that name it and the change in each quantity."""
    for old, new in pairs:
        changes = {key: _change(old.get(key, absent), new.get(key, absent)) for key in quantities}
        yield {key: (new or old)[key] for key in names} | changes


def _lanes(pairs: Pairs, names: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    """The lanes on which something moves."""

    def winners(lane: Entry) -> list[dict[str, Any]]:
        return [
            {"carrier": a["carrier"], "name": names[a["carrier"]], "bid": a["bid"]}
            | {"volume": a["volume"]}
            for a in lane.get("awards", ())
        ]

    for old, new in pairs:
        was, now = ({(a["carrier"], a["bid"]): a["volume"] for a in winners(i)} for i in (old, new))
        spot = _change(old.get("spot"), new.get("spot"))
        if {carrier for carrier, _ in was} != {carrier for carrier, _ in now}:
            move = "carrier"
        elif was.keys() != now.keys():
            move = "bid"
        elif spot["change"] != 0 or any(_change(was[key], now[key])["change"] for key in was):
            move = "volume"
        else:
            continue
        yield {key: (new or old)[key] for key in ("lane", "name")} | {
            "move": move,
            "before": winners(old),
            "after": winners(new),
            "spot": spot,
            "cost": _change(*(lane_cost(lane) if lane else None for lane in (old, new))),
        }


def _size(entry: Entry) -> float:
    return -sum(abs(entry[key]["change"] or 0) for key in CLASSES)
