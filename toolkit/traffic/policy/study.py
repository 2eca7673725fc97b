"""Ranks truck bans by their effect on cost: the search of §5.3, with a measure of its noise."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from formulations.errors import InputError, Problem, refuse, suggest
from formulations.traffic.data import Traffic
from formulations.traffic.rules import TruckBan
from toolkit.executor import each_job
from toolkit.options import Options
from toolkit.results import Result, new_result
from toolkit.run import Listener, Run
from toolkit.traffic.catalog import DOMAIN
from toolkit.traffic.options import GAMES, PolicyOptions
from toolkit.traffic.paths.routes import stranded
from toolkit.traffic.policy.restarts import (
    MEASURES,
    PolicyCase,
    RestartOutcome,
    SolvedCase,
    solve_case,
)
from toolkit.traffic.results import NUMBA, objective_key
from toolkit.traffic.scale import too_large

Ban = tuple[str, ...]

_ROUNDING = 1e-6
_WORTH_A_PROCESS = 3.0
"""The seconds per case from which starting workers pays. A judgement."""


def policy(
    instance: Traffic,
    model: str | None = None,
    method: str | None = None,
    *,
    progress: Listener | None = None,
    **options: Any,
) -> Result:
    """``toolkit.policy``, on an instance that has been read."""
    if not isinstance(instance, Traffic):
        raise InputError("policy ranks truck bans, so it needs a <traffic> instance")
    run = Run(Options.of({"time_limit": options.get("time_limit")}).time_limit, progress)
    given = {"model": model, "method": method, **options}
    traffic, chosen = DOMAIN.prepare(instance, given, PolicyOptions)
    bans = _bans(traffic, chosen)
    with run.catching_interrupts():
        study = _Study(chosen.applied_to(traffic), chosen, run)
        study.try_bans(bans)
        return study.result(bans)


def _bans(instance: Traffic, options: PolicyOptions) -> list[Ban]:
    known = instance.arc_index

    def arcs_of(word: str) -> list[str]:
        return [word] if word in known else word.split(",")

    named = [tuple(arc for word in text.split() for arc in arcs_of(word)) for text in options.ban]
    problems = [
        Problem(f'--ban: there is no arc "{arc}"', suggest(arc, known))
        for ban in named
        for arc in ban or ("",)
        if arc not in known
    ]
    if options.model == "load":
        problems.append(Problem("nobody reacts to a ban in load", "Use --model due, mpo or utc."))
    if options.model == "due" and (options.method, options.loading) != ("auto", "exact"):
        message = "policy solves due by --method auto, on exact loading"
        problems.append(Problem(message, "Leave out --method and --loading."))
    if options.departures or options.trucks in ("even", "given"):
        message = "policy needs trucks that are free to avoid a banned arc"
        problems.append(Problem(message, "Leave out --trucks and --departures."))
    if not any(demand.trucks for demand in instance.demands):
        problems.append(Problem("there are no trucks to ban", "Add some.", instance.source))
    refuse([*problems, *too_large(instance, "")])
    return list(dict.fromkeys(named)) or [(arc.id,) for arc in instance.arcs]


class _UnsolvedCase(NamedTuple):
    status: str
    reason: str


class _Study:
    """The baseline and the bans solved so far.

    A plan that keeps to a ban is open to the leader without it too. So in a game all plans are
    pooled, and each case takes the best one that it allows: luck is not read as an effect.
    """

    def __init__(self, instance: Traffic, options: PolicyOptions, run: Run) -> None:
        self._instance, self._options, self._run = instance, options, run
        part = run.part(run.remaining / 3, "no ban: ")
        self._base = solve_case(PolicyCase(instance, options), part)
        self._cases: dict[Ban, SolvedCase | _UnsolvedCase] = {}

    def _best(self, ban: Ban, own: SolvedCase | None) -> RestartOutcome | None:
        if self._options.model not in GAMES:
            return own.outcomes[0] if own and own.outcomes else None
        solved = [
            self._base,
            *(case for case in self._cases.values() if isinstance(case, SolvedCase)),
        ]
        allowed = (o for case in solved for o in case.outcomes if o.truck_arcs.isdisjoint(ban))
        return min(allowed, key=lambda outcome: outcome.rank, default=None)

    def try_bans(self, bans: Sequence[Ban]) -> None:
        """Solve every ban that the baseline breaks. A better baseline may break more of them."""
        while (baseline := self._best((), self._base)) and not self._run.stopped:
            due = [b for b in bans if b not in self._cases and baseline.truck_arcs.intersection(b)]
            if not due:
                return
            if due := [ban for ban in due if not self._run.stopped and not self._strands(ban)]:
                self._solve(due, baseline)

    def _strands(self, ban: Ban) -> bool:
        if cut := next(stranded(self._with(ban)), None):
            reason = f"it cuts off the trucks of {self._instance.demands[cut[0]]}"
            self._cases[ban] = _UnsolvedCase("skipped", reason)
        return cut is not None

    def _solve(self, bans: Sequence[Ban], baseline: RestartOutcome) -> None:
        run, workers = self._run, self._options.jobs or os.cpu_count() or 1
        seconds = 0.9 * run.remaining * min(1.0, workers / len(bans))
        options = replace(self._options, jobs=1, scheduler=None, steps=baseline.plan.steps)
        cases = [PolicyCase(self._with(ban), options, baseline.plan, seconds) for ban in bans]
        parallel = self._base.seconds > _WORTH_A_PROCESS
        jobs = each_job(solve_case, cases, self._options, run, label="bans", parallel=parallel)
        for job in sorted(jobs, key=lambda job: job.index):
            self._cases[bans[job.index]] = job.value or _UnsolvedCase("failed", str(job.error))

    def _with(self, ban: Ban) -> Traffic:
        return replace(self._instance, rules=(*self._instance.rules, TruckBan(arcs=ban)))

    def result(self, bans: Sequence[Ban]) -> Result:
        baseline, run = self._best((), self._base), self._run
        rows = [self._row(ban, baseline) for ban in bans] if baseline else []
        rows.sort(key=lambda row: (row["change"] is None, (row["change"] or {}).get("total")))
        unfinished = sum(row["status"] in ("limit", "failed") for row in rows)
        if unfinished:
            run.warn(f"{unfinished} of the {len(rows)} bans were not solved to the end.")
        complete = baseline and baseline.converged and self._base.complete and not unfinished
        status: Any = "infeasible" if self._base.conflict else "converged" if complete else "limit"
        return new_result(
            "policy", self._instance.name, self._options, run,
            method=self._options.method, status=status,
            objective=baseline.costs[objective_key(self._options.model)] if baseline else None,
            gap=baseline.plan.gap if baseline else None,
            solver=NUMBA[0], solver_version=NUMBA[1],
            restarts=self._options.restarts, steps=baseline and baseline.plan.steps,
            baseline=baseline and {
                "costs": baseline.costs, "gap": baseline.plan.gap,
                "noise": _noise(self._base, baseline),
            },
            bans=rows, conflict=self._base.conflict,
        )  # fmt: skip

    def _row(self, ban: Ban, baseline: RestartOutcome) -> dict[str, Any]:
        case = self._cases.get(ban)
        row: dict[str, Any] = {"arcs": ban, "status": "limit", "reason": None, "braess": False}
        row |= dict.fromkeys(("costs", "change", "noise", "gap", "verdict"))
        if isinstance(case, _UnsolvedCase):
            return row | {"status": case.status, "reason": case.reason}
        if baseline.truck_arcs.isdisjoint(ban):
            nothing = dict.fromkeys(MEASURES, 0.0)
            return row | {
                "status": "converged" if baseline.converged else "limit",
                "reason": "no truck goes there even without a ban",
                "costs": baseline.costs, "change": nothing, "noise": nothing,
                "gap": baseline.plan.gap, "verdict": "no effect",
            }  # fmt: skip
        outcome = self._best(ban, case)
        if case is None or outcome is None:
            if case and case.conflict:
                return row | {"status": "infeasible", "reason": case.conflict[0]["message"]}
            return row | {"reason": "the run stopped first"}

        change = {key: outcome.costs[key] - baseline.costs[key] for key in MEASURES}
        noises = _noise(self._base, baseline), _noise(case, outcome)
        noise = {key: max(each[key] for each in noises) for key in MEASURES}
        sound = outcome.converged and baseline.converged
        verdict = "within noise"
        if sound and abs(change["total"]) > noise["total"]:
            verdict = "better" if change["total"] < 0 else "worse"
        return row | {
            "status": "converged" if outcome.converged and case.complete else "limit",
            "reason": None if sound else "the cars' gap was not met",
            "costs": outcome.costs, "change": change, "noise": noise, "gap": outcome.plan.gap,
            "verdict": verdict, "braess": verdict == "better",
        }  # fmt: skip


def _noise(case: SolvedCase, chosen: RestartOutcome) -> dict[str, float]:
    """The range of each cost over the restarts, plus what the gap leaves open on both sides."""
    outcomes = [chosen, *(outcome for outcome in case.outcomes if outcome.converged)]
    open_share = 2 * chosen.plan.gap + _ROUNDING
    costs = {key: [outcome.costs[key] for outcome in outcomes] for key in MEASURES}
    return {key: max(c) - min(c) + open_share * chosen.costs["total"] for key, c in costs.items()}
