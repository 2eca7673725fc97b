"""Ranks bans and tolls by their effect on cost: the search of §5.3, with a measure of its noise."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from toolkit.results import ResultData, new_result
from toolkit.runtime.catalog import Task
from toolkit.runtime.run import Run
from toolkit.runtime.study import study
from toolkit.traffic.checks import leaving_cores_to_trees
from toolkit.traffic.departures import is_given
from toolkit.traffic.due.path_set import with_path_set
from toolkit.traffic.loading.routes import Routes
from toolkit.traffic.options import PolicyOptions
from toolkit.traffic.paths.routes import stranded
from toolkit.traffic.policy.candidates import Candidate
from toolkit.traffic.policy.restarts import (
    MEASURES,
    PolicyCase,
    RestartOutcome,
    SolvedCase,
    solve_case,
)
from toolkit.traffic.policy.screening import sensitivities
from toolkit.traffic.results.result import NUMBA, choice_keys, objective_key

_RESTARTS, _AGREEMENT = 3, 1e-4
"""The solves of each case, and the share of the total within which they count as agreeing."""
_STOPPED = "the run stopped first"
_UNPROVED = "its gap is not proved, since there are too many detours to try"
_NOTABLE_TRUCKS = 0.5
"""So many more trucks in a timed ban than in the baseline are worth a word. A judgement."""
Row = dict[str, Any]
_ROUNDING = 1e-6
_FIGURES = ("costs", "change", "noise", "gap", "rank", "refined_change", "toll_revenue")


def policy(task: Task, asked: PolicyOptions, candidates: list[Candidate], run: Run) -> ResultData:
    """Solve the task as it stands and under each candidate, and rank the outcomes."""
    if is_given(task.instance, "trucks"):
        run.warn(
            "The trucks' given departures are not used: in a policy study they are free to react, "
            "so the baseline is not that of solve."
        )
    with leaving_cores_to_trees(task.instance):
        ranking = _Ranking(task, asked, candidates, run)
        ranking.try_candidates()
    return ranking.result()


class _UnsolvedCase(NamedTuple):
    status: str
    reason: str


class _Ranking:
    """The baseline and the candidates solved so far.

    A plan that keeps to a ban is open to the leader without it too. So in a game the plans are
    pooled, and each ban takes the best one that it allows: luck is not read as an effect.
    """

    def __init__(
        self, task: Task, asked: PolicyOptions, candidates: list[Candidate], run: Run
    ) -> None:
        instance, options = task.instance, task.options
        self._method, self._asked = task.method, asked
        self._network, self._candidates = instance, candidates
        self._options, self._run = options, run
        self._cases: dict[Candidate, SolvedCase | _UnsolvedCase] = {}
        self._sensitivity: dict[Candidate, float] = {}
        self._queue = self._screened() if asked.screen else candidates
        self._instance = with_path_set(instance, run, options.jobs, [c.rules for c in self._queue])
        """The network, with the paths that all cases share if there is a dispersion."""
        base = PolicyCase(self._instance, task.method, options, asked.restarts or _RESTARTS)
        self._base = solve_case(base, run.part(label="baseline: "))
        self._restarts = base.restarts

    def _screened(self) -> list[Candidate]:
        """The most promising candidates that leave every truck a way through."""
        run, part = self._run, self._run.opening("screening: ")
        found = sensitivities(self._network, self._candidates, self._options, part)
        if found is None:
            run.warn("The sensitivities were not found, so the candidates are tried in turn.")
            return self._candidates
        self._sensitivity = dict(zip(self._candidates, found, strict=True))
        chosen: list[Candidate] = []
        for candidate in sorted(self._candidates, key=self._sensitivity.__getitem__):
            if len(chosen) == self._asked.screen:
                self._cases[candidate] = _UnsolvedCase("screened", "others promised more")
            elif run.stopped or not self._strands(candidate):
                chosen.append(candidate)
        return chosen

    def _strands(self, candidate: Candidate) -> bool:
        if cut := next(stranded(candidate.applied_to(self._network)), None):
            reason = f"it cuts off the trucks of {self._network.demands[cut[0]]}"
            self._cases[candidate] = _UnsolvedCase("skipped", reason)
        return cut is not None

    def _best(self, candidate: Candidate | None = None) -> RestartOutcome | None:
        """The answer under a candidate, or the baseline's."""
        own = self._cases.get(candidate) if candidate else self._base
        outcomes = list(own.outcomes) if isinstance(own, SolvedCase) else []
        if self._options.has_leader and (candidate is None or candidate.only_bans):
            bans = (case for other, case in self._cases.items() if other.only_bans)
            for case in (self._base, *bans):
                if isinstance(case, SolvedCase):
                    arcs = candidate.arcs if candidate else ()
                    outcomes += (o for o in case.outcomes if o.truck_arcs.isdisjoint(arcs))
        return min(outcomes, key=lambda outcome: outcome.rank, default=None)

    def _sound_baseline(self) -> RestartOutcome | None:
        baseline = self._best()
        return baseline if baseline and baseline.converged and self._base.complete else None

    def try_candidates(self) -> None:
        """Solve all that would change the baseline. A better baseline may break more bans."""
        run = self._run
        while (baseline := self._sound_baseline()) and not run.stopped:
            due = [c for c in self._queue if c not in self._cases and _may_change(c, baseline)]
            if not due:
                return
            if due := [c for c in due if not run.stopped and not self._has_no_path(c)]:
                self._solve(due, baseline)

    def _has_no_path(self, candidate: Candidate) -> bool:
        """Whether it strands trucks, on the network or among paths that were made in a hurry."""
        if self._strands(candidate):
            return True
        is_listed = self._instance is not self._network
        if is_listed and any(stranded(candidate.applied_to(self._instance))):
            self._cases[candidate] = _UnsolvedCase("limit", "time ran out before it had detours")
        return candidate in self._cases

    def _solve(self, candidates: list[Candidate], baseline: RestartOutcome) -> None:
        options, base = self._options, self._base
        spread = noise(base, baseline)["total"] / (baseline.costs["total"] or 1)
        is_unique = all(each.converged for each in base.outcomes) and spread <= _AGREEMENT
        if self._instance.dispersion and not options.has_leader:
            self._restarts = self._asked.restarts or (1 if is_unique else _RESTARTS)
            if not is_unique and base.outcomes[0].plan.gap < _AGREEMENT / 10:
                self._run.warn("The baseline's restarts do not agree. Try a larger dispersion.")
        own = self._method, replace(options, steps=baseline.plan.steps), self._restarts
        cases = [PolicyCase(c.applied_to(self._instance), *own, baseline.plan) for c in candidates]
        jobs = study(
            solve_case, cases, options, self._run,
            label="cases", seconds=base.seconds, shares_time=False,
        )  # fmt: skip
        for candidate, job in zip(candidates, jobs, strict=True):
            if job.value or job.error:
                self._cases[candidate] = job.value or _UnsolvedCase("failed", str(job.error))

    def result(self) -> ResultData:
        instance, baseline, run = self._instance, self._best(), self._run
        sound = self._sound_baseline()
        rows = ranked([self._row(each, sound) for each in self._candidates] if baseline else [])
        unfinished = sum(row["status"] in ("limit", "failed") for row in rows)
        if baseline and not sound:
            run.warn("The baseline was not solved to the end, so it supports no verdict.")
        elif unfinished:
            run.warn(f"{unfinished} of the {len(rows)} candidates were not solved.")
        complete = sound and not unfinished
        status: Any = "infeasible" if self._base.conflict else "converged" if complete else "limit"
        choice = (
            choice_keys(instance, Routes.of(instance, baseline.plan.routes)) if baseline else {}
        )
        return new_result(
            "policy", instance.name, self._options, run,
            method=self._options.method, status=status,
            objective=baseline.costs[objective_key(self._options.model)] if baseline else None,
            gap=baseline.plan.gap if baseline else None,
            solver=NUMBA[0], solver_version=NUMBA[1],
            restarts=self._restarts, steps=baseline and baseline.plan.steps,
            **{"dispersion": instance.dispersion} | choice,
            baseline=baseline and {
                "costs": baseline.costs, "gap": baseline.plan.gap,
                "noise": noise(self._base, baseline), "toll_revenue": baseline.toll_revenue,
            },
            bans=rows, conflict=self._base.conflict,
        )  # fmt: skip

    def _row(self, candidate: Candidate, baseline: RestartOutcome | None) -> dict[str, Any]:
        row = {"arcs": candidate.arcs, "name": candidate.name}
        facts = {"rules": list(map(str, candidate.rules))}
        found = {"sensitivity": self._sensitivity.get(candidate)}
        return {**row, **self._effect(candidate, baseline), **facts, **found}

    def _effect(self, candidate: Candidate, baseline: RestartOutcome | None) -> dict[str, Any]:
        case = self._cases.get(candidate)
        if isinstance(case, _UnsolvedCase):
            return unsolved(*case)
        if baseline is None:
            missed = "the baseline missed its gap"
            return unsolved("limit", missed if self._base.complete else _STOPPED)
        if not _may_change(candidate, baseline):
            return _unaffected(baseline)
        if case and case.conflict:
            return unsolved("infeasible", case.conflict[0]["message"])
        if not case or not case.complete or not (outcome := self._best(candidate)):
            return unsolved("limit", _STOPPED)
        if not outcome.converged:
            return unsolved("limit", f"its gap is {outcome.plan.gap:.1e}, which misses the target")
        noises = noise(self._base, baseline), noise(case, outcome)
        row = _compared(baseline, outcome, noises, candidate.only_bans)
        if not (baseline.is_proved and outcome.is_proved):
            row |= {"status": "limit", "reason": _UNPROVED}
        if outcome.trucks_in_ban >= baseline.trucks_in_ban + _NOTABLE_TRUCKS:
            breach = f"{outcome.trucks_in_ban:,.1f} trucks enter an arc during its ban"
            self._run.warn(f'Under "{candidate.name}", {breach}. Its costs rest on that.')
            row["reason"] = "; ".join(filter(None, (breach, row["reason"])))
        return row


def _may_change(candidate: Candidate, baseline: RestartOutcome) -> bool:
    """A ban cannot change the baseline if no truck uses its arcs there."""
    return not candidate.only_bans or not baseline.truck_arcs.isdisjoint(candidate.arcs)


def noise(case: SolvedCase, chosen: RestartOutcome) -> dict[str, float]:
    """The range of each cost over the restarts, plus what the gap leaves open of that cost."""
    outcomes = [chosen, *(outcome for outcome in case.outcomes if outcome.converged)]
    open_share = 2 * min(chosen.plan.gap, 1.0) + _ROUNDING
    costs = {key: [outcome.costs[key] for outcome in outcomes] for key in MEASURES}
    return {key: max(c) - min(c) + open_share * chosen.costs[key] for key, c in costs.items()}


def unsolved(status: str, reason: str | None) -> Row:
    row = {"status": status, "reason": reason, "verdict": "not solved", "braess": False}
    return row | dict.fromkeys(_FIGURES)


def _solved(outcome: RestartOutcome, **figures: Any) -> Row:
    own = {"costs": outcome.costs, "gap": outcome.plan.gap, "toll_revenue": outcome.toll_revenue}
    return unsolved("converged", None) | own | figures


def _unaffected(baseline: RestartOutcome) -> Row:
    nothing, reason = dict.fromkeys(MEASURES, 0.0), "no truck goes there even without a ban"
    return _solved(baseline, change=nothing, noise=nothing, verdict="no effect", reason=reason)


def _compared(
    baseline: RestartOutcome,
    outcome: RestartOutcome,
    noises: Sequence[dict[str, float]],
    is_ban: bool,
) -> Row:
    """A saving must exceed the noise, and still be one when both are loaded on a finer grid."""
    change = {key: outcome.costs[key] - baseline.costs[key] for key in MEASURES}
    larger = {key: max(each[key] for each in noises) for key in MEASURES}
    row = _solved(outcome, change=change, noise=larger, verdict="within noise")
    if abs(change["total"]) <= larger["total"]:
        return row
    if change["total"] > 0:
        return row | {"verdict": "worse"}
    before, after = baseline.refined_total, outcome.refined_total
    if before is not None and after is not None:
        row["refined_change"] = after - before
        if after >= before:
            return row | {"reason": "the saving vanishes on a finer loading grid"}
    return row | {"verdict": "better", "braess": is_ban}


def ranked(rows: list[Row]) -> list[Row]:
    """The solved rows from the greatest saving on, each with its ``rank``, and then the others."""
    solved = sorted((row for row in rows if row["change"]), key=lambda row: row["change"]["total"])
    others = [row for row in rows if not row["change"]]
    return [row | {"rank": rank} for rank, row in enumerate(solved, start=1)] + others
