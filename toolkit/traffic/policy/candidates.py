"""The policies that a study tries, from its options."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from formulations.errors import Problem, refuse, suggest
from formulations.rules import Rule
from formulations.traffic.data import Traffic
from formulations.traffic.rules import TruckBan
from toolkit.traffic.options import PolicyOptions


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


def candidates_of(
    instance: Traffic, options: PolicyOptions, named: Mapping[str, tuple[Rule, ...]]
) -> list[Candidate]:
    """Those that the sheet of ``--candidates`` has ``named``, and those of ``--ban``.

    Without either, there is a ban on each arc.
    """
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
    if not options.candidates and not any(demand.trucks for demand in instance.demands):
        problems.append(Problem("there are no trucks to ban", "Add some.", instance.source))
    refuse(problems)
    if not bans and not options.candidates:
        bans = [(arc.id,) for arc in instance.arcs]
    found = [Candidate(rules, name) for name, rules in named.items()]
    return found + [Candidate((TruckBan(arcs=ban),)) for ban in dict.fromkeys(bans)]
