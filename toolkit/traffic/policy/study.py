"""Ranks bans and tolls by their effect on cost: the search of §5.3, with a measure of its noise."""

from dataclasses import replace
from typing import Any, NamedTuple

from formulations.errors import InputError
from formulations.traffic.data import Traffic
from toolkit.results import ResultData, new_result
from toolkit.runtime.executor import each_job
from toolkit.runtime.options import Options
from toolkit.runtime.run import Listener, Run
from toolkit.traffic.assessment import refined_steps
from toolkit.traffic.catalog import DOMAIN
from toolkit.traffic.dispersion import path_set_id
from toolkit.traffic.due.path_set import with_path_set
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.options import GAMES, PolicyOptions
from toolkit.traffic.paths.routes import stranded
from toolkit.traffic.policy.candidates import Candidate, candidates_of
from toolkit.traffic.policy.restarts import PolicyCase, RestartOutcome, SolvedCase, solve_case
from toolkit.traffic.policy.screening import sensitivities
from toolkit.traffic.policy.verdicts import compared, noise, ranked, unaffected, unsolved
from toolkit.traffic.results import NUMBA, objective_key

# Judgements: the solves per case; the share of the total within which they agree; and the seconds
# of work from which starting workers pays.
_RESTARTS, _AGREEMENT, _WORTH_A_PROCESS = 3, 1e-4, 10.0
_STOPPED = "the run stopped first"
_NOTABLE_TRUCKS = 0.5
"""So many more trucks in a timed ban than in the baseline are worth a word. A judgement."""


def policy(
    instance: Traffic,
    model: str | None = None,
    method: str | None = None,
    *,
    progress: Listener | None = None,
    **options: Any,
) -> ResultData:
    """``toolkit.policy``, on an instance that has been read."""
    if not isinstance(instance, Traffic):
        raise InputError("policy ranks truck bans, so it needs a <traffic> instance")
    run = Run(Options.of({"time_limit": options.get("time_limit")}).time_limit, progress)
    given = {"model": model, "method": method, **options}
    traffic, chosen = DOMAIN.prepare(instance, given, PolicyOptions)
    candidates = candidates_of(traffic, chosen, run)
    with run.catching_interrupts():
        study = _Study(chosen.applied_to(traffic), candidates, chosen, run)
        study.try_candidates()
        return study.result()


class _UnsolvedCase(NamedTuple):
    status: str
    reason: str


class _Study:
    """The baseline and the candidates solved so far.

    A plan that keeps to a ban is open to the leader without it too. So in a game the plans are
    pooled, and each ban takes the best one that it allows: luck is not read as an effect.
    """

    def __init__(
        self, instance: Traffic, candidates: list[Candidate], options: PolicyOptions, run: Run
    ) -> None:
        self._network, self._candidates = instance, candidates
        self._options, self._run = options, run
        self._cases: dict[Candidate, SolvedCase | _UnsolvedCase] = {}
        self._sensitivity: dict[Candidate, float] = {}
        self._queue = self._screened() if options.screen else candidates
        self._instance = with_path_set(instance, run, options.jobs, [c.rules for c in self._queue])
        """The network, with the paths that all cases share if there is a dispersion."""
        base = PolicyCase(self._instance, options, options.restarts or _RESTARTS)
        self._base = solve_case(base, run.part(label="baseline: "))
        self._restarts = base.restarts

    def _screened(self) -> list[Candidate]:
        """The most promising candidates that leave every truck a way through."""
        run, part = self._run, self._run.part(self._run.remaining / 2, "screening: ")
        found = sensitivities(self._network, self._candidates, self._options, part)
        if found is None:
            run.warn("The sensitivities were not found, so the candidates are tried in turn.")
            return self._candidates
        self._sensitivity = dict(zip(self._candidates, found, strict=True))
        chosen: list[Candidate] = []
        for candidate in sorted(self._candidates, key=self._sensitivity.__getitem__):
            if len(chosen) == self._options.screen:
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
        if self._options.model in GAMES and (candidate is None or candidate.only_bans):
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
        if self._instance.dispersion and options.model == "due":
            self._restarts = options.restarts or (1 if is_unique else _RESTARTS)
            if not is_unique and base.outcomes[0].plan.gap < _AGREEMENT / 10:
                self._run.warn("The baseline's restarts do not agree. Try a larger dispersion.")
        serial = replace(options, jobs=1, scheduler=None, steps=baseline.plan.steps)
        cases = [
            PolicyCase(each.applied_to(self._instance), serial, self._restarts, baseline.plan)
            for each in candidates
        ]
        parallel = base.seconds * len(cases) > _WORTH_A_PROCESS and base.seconds > 1
        jobs = each_job(solve_case, cases, options, self._run, label="cases", parallel=parallel)
        for job in sorted(jobs, key=lambda job: job.index):
            failure = _UnsolvedCase("failed", str(job.error))
            self._cases[candidates[job.index]] = job.value or failure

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
        choice = {}
        if baseline and instance.dispersion:
            routes = baseline.plan.routes
            choice = {"choice": {"paths": len(routes), "path_set": path_set_id(routes)}}
        return new_result(
            "policy", instance.name, self._options, run,
            method=self._options.method, status=status,
            objective=baseline.costs[objective_key(self._options.model)] if baseline else None,
            gap=baseline.plan.gap if baseline else None,
            solver=NUMBA[0], solver_version=NUMBA[1],
            restarts=self._restarts, steps=baseline and baseline.plan.steps,
            dispersion=instance.dispersion, **choice,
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
            return unaffected(baseline)
        if case and case.conflict:
            return unsolved("infeasible", case.conflict[0]["message"])
        if not case or not case.complete or not (outcome := self._best(candidate)):
            return unsolved("limit", _STOPPED)
        if not outcome.converged:
            return unsolved("limit", f"its gap is {outcome.plan.gap:.1e}, which misses the target")
        noises = noise(self._base, baseline), noise(case, outcome)
        row = compared(baseline, outcome, noises, self._refined_total, candidate.only_bans)
        if outcome.trucks_in_ban >= baseline.trucks_in_ban + _NOTABLE_TRUCKS:
            breach = f"{outcome.trucks_in_ban:,.1f} trucks enter an arc during its ban"
            self._run.warn(f'Under "{candidate.name}", {breach}. Its costs rest on that.')
            row["reason"] = "; ".join(filter(None, (breach, row["reason"])))
        return row

    def _refined_total(self, outcome: RestartOutcome) -> float | None:
        """The total cost of the same departures on a much finer grid, if there is time."""
        if self._run.stopped:
            return None
        instance, plan = self._instance, outcome.plan
        loader = Loader(instance, plan.routes, refined_steps(plan.steps), self._options.jobs)
        cost = loader.costs(instance.equivalents(plan.cars, plan.trucks))
        return replace(plan, cost=cost).class_costs(instance)["total"]


def _may_change(candidate: Candidate, baseline: RestartOutcome) -> bool:
    """A ban cannot change the baseline if no truck uses its arcs there."""
    return not candidate.only_bans or not baseline.truck_arcs.isdisjoint(candidate.arcs)
