"""The contract that every side constraint follows, built in or plugged in."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, TypeVar, dataclass_transform

from formulations.data import Parameter as Parameter
from formulations.data import read_fields
from formulations.errors import InputError, Problem, suggest, users_code

Stage = Literal["award", "assignment", "network", "leader", "equilibrium", "model"]
STAGES: dict[str, tuple[Stage, ...]] = {
    "auction": ("award", "assignment", "model"),
    "traffic": ("network", "leader", "equilibrium", "model"),
}
HOOKS: dict[Stage, tuple[str, ...]] = {
    "award": ("rows", "cost_term", "adjust"),
    "assignment": ("rows", "cost_term", "adjust", "volume_ranges", "award_threshold"),
    "network": ("closed_arcs", "closures", "charges"),
    "leader": ("rows", "cost_term"),
    "equilibrium": ("rows",),
    "model": ("extend",),
}
"""The methods by which a rule of each stage can act on a model."""

Row = tuple[Any, Any]
"""A key that names the row, such as a carrier's id, and a Pyomo relation."""


@dataclass(frozen=True)
class Ids:
    """Marks a parameter as naming things of one kind: ``Annotated[str, Ids("lane")]``.

    Readers check each name against ``instance.ids(kind)``.
    """

    kind: str


@dataclass(frozen=True)
class Signed:
    """Marks a number that may be negative: ``Annotated[float, Signed()]``."""


_Method = TypeVar("_Method", bound=Callable[..., Any])


def hook(method: _Method) -> _Method:
    """Marks a method that a rule may define, and that does nothing until it does."""
    vars(method)["is_default"] = True
    return method


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(field,))
class _Record:
    """Makes every subclass a frozen data class, so that its annotations are its parameters."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True)(cls)


class Rule(_Record):
    """A side constraint: its typed parameters, its stage, and the rows and cost that it adds.

    A subclass sets ``name`` and ``stage``, annotates its parameters (``int``, ``float``, ``bool``,
    ``str``, a ``Literal``, or a tuple of one of these; each may be ``| None``) and writes
    ``rows``, ``cost_term`` or both. Its docstring's first line is what ``freightopt models`` shows.
    """

    name: ClassVar[str]
    stage: ClassVar[Stage]
    _parameters: ClassVar[tuple[Parameter, ...]]

    label: str = ""
    """The user's own words for this rule."""
    line: int | None = field(default=None, compare=False, repr=False)

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        extends_a_rule = any(hasattr(base, "name") for base in cls.__bases__)
        if extends_a_rule and "in_words" not in vars(cls):  # that rule's sentence may be untrue
            cls.in_words = Rule.in_words  # type: ignore[method-assign]

    @hook
    def rows(self, instance: Any, model: Any) -> Iterable[Row]:
        """Yield ``key, relation`` for each row. ``model`` holds the variables of the stage."""
        return ()

    @hook
    def cost_term(self, instance: Any, model: Any) -> Any:
        """An expression that joins the objective at the rule's stage. An auction's is linear."""
        return 0

    @hook
    def extend(self, instance: Any, model: Any) -> None:
        """At the stage ``model``, change the whole Pyomo model as you like.

        A traffic model is not yet discretised. An auction has all its scenarios or vertices.
        """

    def defines(self, name: str) -> bool:
        """Whether the rule has its own version of a method in ``HOOKS``."""
        method = getattr(self, name, None)
        return callable(method) and not hasattr(method, "is_default")

    def problems(self, instance: Any) -> Iterable[str]:
        """Yield a sentence for each way in which the parameters make no sense."""
        return ()

    def in_words(self, instance: Any) -> str:
        """What the rule says, as a sentence for someone who has not seen its file."""
        summary = (type(self).__doc__ or "").strip().partition("\n")[0].replace("`", "")
        if summary.startswith(f"{type(self).__name__}("):  # made up for a class that has none
            summary = ""
        settings = ", ".join(f"{key} {text}" for key, text in self.settings().items())
        summary = summary.rstrip(".") or f"The rule {self.name} holds"
        return f"{summary} ({settings})." if settings else f"{summary}."

    def settings(self) -> dict[str, str]:
        """The parameters that differ from their defaults, as a file spells them."""
        given = ((p, getattr(self, p.name)) for p in parameters(type(self)))
        plain = ((p, value.tolist() if hasattr(value, "tolist") else value) for p, value in given)
        return {p.attribute: spell(value) for p, value in plain if value != p.default}

    def __str__(self) -> str:
        settings = " ".join(f'{key}="{text}"' for key, text in self.settings().items())
        spelt = f"{self.name} {settings}".rstrip()
        return f"{self.label} ({spelt})" if self.label else spelt


def contract_problems(instance: Any) -> Iterator[Problem]:
    """What the instance's rules define that no model would act on."""
    stages = STAGES[instance.kind]
    for rule in instance.rules:
        if rule.stage in stages:
            hooks = HOOKS[rule.stage]
            others = {name for names in HOOKS.values() for name in names}.difference(hooks)
            remedy = f"A rule of the stage {rule.stage} may define: {', '.join(hooks)}."
            faults = [
                f"its {name} would be ignored" for name in sorted(filter(rule.defines, others))
            ]
            if not faults and not any(map(rule.defines, hooks)):
                faults = [f"it has no {hooks[0]} method, and does nothing"]
        else:
            faults = [f'an instance of this kind has no stage "{rule.stage}"']
            remedy = suggest(rule.stage, stages)
        yield from (rule_problem(instance, rule, fault, remedy) for fault in faults)


def parameter_problems(instance: Any, rule: Rule, *, sound: bool = True) -> Iterator[Problem]:
    """The ids that a rule names and the instance lacks, and the rule's own ``problems``.

    A rule may assume a ``sound`` instance, so only then is a failure of its check its own fault.
    """
    faults = [
        (f'there is no {mark.kind} "{word}"', suggest(word, known))
        for parameter in parameters(type(rule))
        for mark in parameter.marks
        if isinstance(mark, Ids) and (value := getattr(rule, parameter.name))
        for known in [dict.fromkeys(instance.ids(mark.kind))]
        for word in (value if parameter.many else [value])
        if word not in known
    ]
    try:
        with blaming(instance, rule, "check its parameters"):
            faults += [(sentence, "") for sentence in rule.problems(instance)]
    except InputError as error:
        yield from error.problems if sound and not faults else ()
    yield from (rule_problem(instance, rule, *fault) for fault in faults)


def rule_problem(instance: Any, rule: Rule, message: str, remedy: str = "") -> Problem:
    return Problem(f'rule "{rule.name}": {message}', remedy, instance.source, rule.line)


def blaming(instance: Any, rule: Rule, task: str) -> AbstractContextManager[None]:
    """Turns a failure of a rule's code into an input error that names the rule."""
    return users_code(f'rule "{rule.name}"', task, instance.source, rule.line)


def spell(value: object) -> str:
    """A value as an instance file writes it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, tuple | list):
        return " ".join(map(spell, value))
    return str(value)


def parameters(rule: type[Rule]) -> tuple[Parameter, ...]:
    """The parameters that a kind of rule declares."""
    # Kept on the class, so that they travel with it to a worker that cannot read its annotations.
    if "_parameters" not in vars(rule):
        rule._parameters = tuple(p for p in read_fields(rule) if p.name not in ("label", "line"))
    return rule._parameters
