"""Explains an infeasible auction: which rules conflict, and the least change that mends it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from formulations.auction.award import rules_model
from formulations.auction.data import Auction
from formulations.auction.rules import CarrierVolume, Winners
from formulations.rules import Ids, Rule, parameters, spell
from formulations.stopping import Stopped
from toolkit.auction.case import Case, Incumbent, rule_entry
from toolkit.auction.methods.problem import WinnerDetermination
from toolkit.auction.methods.stochastic import extensive_form
from toolkit.auction.recourse.closed_form import carrier_ranges
from toolkit.auction.scenarios import Sample
from toolkit.runtime.run import Run
from toolkit.solvers.linear import solve_linear

MEND_SECONDS = 60.0
"""The most time that the search for mends may take: what a user will wait for advice."""
LONGEST_LIST = 30
"""The longest list of ids in which each is tried for removal, at one solve an id."""


def conflict(problem: type[WinnerDetermination], case: Case, run: Run) -> list[dict[str, Any]]:
    """A set of rules that cannot hold together, though they could if any one were dropped."""
    auction = case.auction
    if not case.form.assigns_volume and (
        bare := [i for i, bids in auction.bids_on.items() if not bids]
    ):
        message = "No bid holds lane {}, and this model must cover every lane."
        remedy = "Remove the lane, add a bid, or use a model with a spot market."
        return [
            {"rule": "cover", "label": "", "line": auction.lane[i].line}
            | {"message": message.format(i), "mend": remedy}
            for i in bare
        ]
    case = case.with_options(gap=1e9, verbose=False)  # any award will do

    def feasible(rules: list[Rule], within: Run) -> bool:
        within.check()
        found = _any_award(problem, case.with_rules(rules), within.part())
        if found.accepted is None and not found.infeasible:
            raise Stopped
        return not found.infeasible

    core = list(auction.rules)
    try:
        for count, rule in enumerate(auction.rules, start=1):
            run.report(f"infeasible; testing rule {count} of {len(auction.rules)}")
            if not feasible(rest := [other for other in core if other is not rule], run):
                core = rest
    except Stopped:
        run.warn("The search for the conflict was stopped, so it may name more rules than it must.")
    mending, entries = run.part(MEND_SECONDS), []
    for rule in core:
        run.report(f"infeasible; looking for a change to {rule.name}")
        mend = None
        with suppress(Stopped):
            mend = _mend(case, rule, core, lambda rules: feasible(rules, mending))
        entry = rule_entry(rule, auction)
        entries.append(entry | {"message": _message(case, rule, core), "mend": mend})
    if any(entry["mend"] is None for entry in entries):
        run.warn("There was no time to find a change to each rule that would end the conflict.")
    return entries


def _any_award(problem: type[WinnerDetermination], case: Case, run: Run) -> Incumbent:
    """Look for an award in the smallest model that is feasible exactly when the case is."""
    if not case.form.assigns_volume or case.auction.rules_of("model"):
        return problem.solve(case, run)
    if not case.assignment_rules:  # every award can be assigned
        model = rules_model(case.auction)
    elif case.form.allows_surplus and carrier_ranges(case) is not None:
        # Spot and surplus absorb any volumes, so one scenario stands for all.
        model = extensive_form(case, Sample.single([0.0] * len(case.auction.lanes)), run)
    else:
        return problem.solve(case, run)
    return Incumbent.of(model, solve_linear(model, case.options, run))


def _message(case: Case, rule: Rule, core: list[Rule]) -> str:
    """The rule in the user's words, and the case of Proposition 6.1 if it is that."""
    others = ", ".join(other.label or str(other) for other in core if other is not rule)
    message = f"{rule} cannot hold " + (
        f"together with: {others}." if others else "with these bids."
    )
    if not case.form.assigns_volume:
        message += " Every lane must also be covered."
    promised = [r for r in core if isinstance(r, CarrierVolume) and r.min]
    carriers = list(dict.fromkeys(j for r in promised for j in r.chosen(case.auction)))
    if isinstance(rule, Winners) and rule.max is not None and rule.max < len(carriers):
        message += (
            f" {len(carriers)} carriers ({', '.join(carriers)}) are promised a minimum volume, so"
            f" each must win, but at most {rule.max} may win (Proposition 6.1)."
        )
    return message


def _mend(case: Case, rule: Rule, core: list[Rule], feasible: Callable[[list[Rule]], bool]) -> str:
    """The smallest change to one parameter that makes the auction feasible, found by solving."""
    rules, tail = list(case.auction.rules), ""
    if not feasible([other for other in rules if other is not rule]):
        rules, tail = core, " That ends this conflict, but the auction has another."

    def works(name: str, value: Any) -> bool:
        changed = replace(rule, **{name: value})
        sound = not list(changed.problems(case.auction))
        return sound and feasible([changed if other is rule else other for other in rules])

    if changes := sorted(_changes(case.auction, rule, works)):
        return changes[0][1] + tail
    return ("Remove it." if rule.line or not rule.label else "Choose another model.") + tail


def _changes(
    auction: Auction, rule: Rule, works: Callable[[str, Any], bool]
) -> Iterator[tuple[float, str]]:
    """Changes to one parameter that work, each with its size relative to the old value."""
    for parameter in parameters(type(rule)):
        name, old = parameter.name, getattr(rule, parameter.name)
        if parameter.many and any(isinstance(mark, Ids) for mark in parameter.marks):
            for word in old if old and 1 < len(old) <= LONGEST_LIST else ():
                if works(name, tuple(other for other in old if other != word)):
                    yield 1 / len(old), f'Take "{word}" out of {parameter.attribute}.'
                    break
        elif not parameter.many and parameter.type in (int, float) and old is not None:
            top = 1 if name.endswith("share") else max(old * 10**6, _beyond_all(auction))
            for far in (0, top):
                if far != old and works(name, parameter.type(far)):
                    new = _nearest(old, far, parameter.type, lambda v: works(name, v))  # noqa: B023
                    verb = "Raise" if new > old else "Lower"
                    text = f"{verb} {parameter.attribute} from {spell(old)} to {spell(new)}."
                    yield abs(new - old) / max(abs(old), abs(new)), text


def _beyond_all(auction: Auction) -> float:
    """A number above any count, volume or spend that an award of this auction could reach."""
    loads = sum(lane.volume or 1 for lane in auction.lanes)
    dearest = max(bid.price or 1 for bid in auction.bids)
    return 100 * max(len(auction.bids), len(auction.lanes), loads, loads * dearest)


def _nearest(bad: float, good: float, kind: type, works: Callable[[Any], bool]) -> Any:
    """The working value nearest to ``bad``: a whole number, or one of four significant digits."""
    least = 1e-6 * bad  # below that, only 0 itself is worth naming
    for _ in range(200):
        middle = min((bad + good) / 2, 2 * bad + 1)  # the answer is seldom far above the old value
        middle = round(middle) if kind is int else float(f"{middle:.4g}")
        if not max(least, min(bad, good)) < middle < max(bad, good):
            break
        bad, good = (bad, middle) if works(middle) else (middle, good)
    return kind(good)
