"""The policies that a study tries, from its options."""

from dataclasses import dataclass, replace

from formulations.errors import Problem, refuse, suggest
from formulations.rules import Rule
from formulations.traffic.data import Traffic
from formulations.traffic.rules import TruckBan
from toolkit.runtime.run import Run
from toolkit.traffic.options import GAMES, PolicyOptions
from toolkit.traffic.scale import too_large


@dataclass(frozen=True)
class Candidate:
    """Some bans and tolls that would hold together. Only those from a file have a ``name``."""

    rules: tuple[Rule, ...]
    name: str | None = None

    @property
    def arcs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(arc for rule in self.rules for arc in vars(rule)["arcs"]))

    @property
    def only_bans(self) -> bool:
        """Whether it leaves the cars' choice as it is, and only takes choices from the trucks."""
        return all(isinstance(rule, TruckBan) for rule in self.rules)

    def applied_to(self, instance: Traffic) -> Traffic:
        return replace(instance, rules=(*instance.rules, *self.rules))


def candidates_of(instance: Traffic, options: PolicyOptions, run: Run) -> list[Candidate]:
    """Those of ``--candidates`` and ``--ban``, or else a ban on each arc."""
    known = instance.arc_index

    def arcs_of(word: str) -> list[str]:
        return [word] if word in known else word.split(",")

    bans = [tuple(arc for word in text.split() for arc in arcs_of(word)) for text in options.ban]
    problems = [
        Problem(f'--ban: there is no arc "{arc}"', suggest(arc, known))
        for ban in bans
        for arc in ban or ("",)
        if arc not in known
    ]
    refuse([*problems, *_option_problems(instance, options), *too_large(instance, "")])
    named: list[Candidate] = []
    if options.candidates:
        from toolkit.files.candidates import read_candidates
        from toolkit.files.sheets import Reading

        read, warnings = read_candidates(options.candidates, instance, Reading.of(options))
        named = [Candidate(rules, name) for name, rules in read.items()]
        for warning in warnings:
            run.warn(warning)
    elif not bans:
        bans = [(arc.id,) for arc in instance.arcs]
    return named + [Candidate((TruckBan(arcs=ban),)) for ban in dict.fromkeys(bans)]


def _option_problems(instance: Traffic, options: PolicyOptions) -> list[Problem]:
    problems = []
    if options.model == "load":
        problems.append(Problem("nobody reacts to a ban in load", "Use --model due, mpo or utc."))
    if options.model == "due" and (options.method, options.loading) != ("auto", "exact"):
        message = "policy solves due by --method auto, on exact loading"
        problems.append(Problem(message, "Leave out --method and --loading."))
    if options.departures or options.trucks in ("even", "given"):
        message = "policy needs trucks that are free to avoid a banned arc"
        problems.append(Problem(message, "Leave out --trucks and --departures."))
    if options.whole_trucks or options.plan_for == "replay" or options.checks:
        message = "--whole-trucks, --plan-for and --checks are for solve, not for policy"
        problems.append(Problem(message, "Leave them out; --restarts sets the solves per case."))
    if options.screen and options.model in GAMES:
        message = "--screen takes the sensitivities of selfish trucks, and here they have a leader"
        problems.append(Problem(message, "Use --model due, or leave it out."))
    if not options.candidates and not any(demand.trucks for demand in instance.demands):
        problems.append(Problem("there are no trucks to ban", "Add some.", instance.source))
    return problems
