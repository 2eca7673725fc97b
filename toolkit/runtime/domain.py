"""What a domain, auctions or traffic, offers. Nothing here loads a solver."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from formulations.errors import InputError, Problem, refuse, suggest
from formulations.rules import Rule, contract_problems
from toolkit.runtime.options import Options
from toolkit.validation.review import Choices
from toolkit.validation.rules import RuleTypes, parse_rule
from toolkit.validation.validity import with_rules


@dataclass(frozen=True)
class Model:
    """A value of ``--model``, with a line on each of its methods. The first is the default."""

    name: str
    summary: str
    methods: Mapping[str, str]


@dataclass(frozen=True)
class Domain:
    """Auctions or traffic. ``toolkit.<kind>.catalog`` defines one as ``DOMAIN``."""

    kind: str
    models: tuple[Model, ...]
    default_model: str
    rules: tuple[type[Rule], ...]
    options: type[Options]
    describe: Callable[[Any], Mapping[str, object]]
    """Facts about an instance, for ``check``."""
    problems: Callable[[Any, Any], Iterable[Problem]]
    """Why an instance cannot run under the given options, such as a missing attribute."""
    cannot_export: Mapping[str, str] = field(default_factory=dict)
    """File endings that cannot hold these models, each with the reason."""
    plugin_models: Callable[[Iterable[Any]], Iterable[Model]] = lambda _: ()
    """The models that plug-ins' extensions add."""
    choices: Callable[[Iterable[Any]], Choices] = lambda _: {}
    """With these extensions, the names other than the model's that an instance may give."""

    def models_for(self, extensions: Iterable[Any]) -> dict[str, Model]:
        return {model.name: model for model in (*self.models, *self.plugin_models(extensions))}

    def choices_for(self, instance: Any) -> Choices:
        """The models, variants and uncertainty sets that an instance may name."""
        extensions = getattr(instance, "extensions", ())
        return {(".", "model"): list(self.models_for(extensions)), **self.choices(extensions)}

    def validated(self, instance: Any) -> Any:
        """The instance with the values that its file would give. Raises all its faults together."""
        from toolkit.validation.objects import validated

        return validated(instance, self.choices_for(instance))

    def prepare(
        self, instance: Any, given: Mapping[str, Any], options: type[Options] | None = None
    ) -> tuple[Any, Any]:
        """The valid instance with this run's rules, and checked options with model and method."""
        instance = self.validated(instance)
        chosen = (options or self.options).of(given)
        models = self.models_for(getattr(instance, "extensions", ()))
        model = chosen.model or instance.model or self.default_model
        if model not in models:
            message = f'there is no {self.kind} model "{model}"'
            raise InputError(Problem(message, suggest(model, models)))
        methods = models[model].methods
        method = chosen.method or next(iter(methods))
        if method not in methods:
            message = f'the model {model} has no method "{method}"'
            raise InputError(Problem(message, suggest(method, methods)))
        chosen = replace(chosen, model=model, method=method)
        original = instance
        if chosen.without:
            instance = with_rules(instance, _without(instance.rules, chosen.without))
        if chosen.rules:
            types = {r.name: r for r in self.rules} | {r.name: type(r) for r in original.rules}
            added = added_rules(instance, chosen.rules, types)
            instance = with_rules(instance, (*instance.rules, *added))
        refuse(contract_problems(instance))
        refuse(self.problems(instance, chosen))
        return instance, chosen


def added_rules(instance: Any, given: Iterable[str | Rule], types: RuleTypes) -> tuple[Rule, ...]:
    """The rules that a run adds, each a ``Rule`` or text, checked against the instance."""
    from toolkit.validation.objects import checked_rule

    rules, problems = [], list[Problem]()
    for item in given:
        try:
            if isinstance(item, type) and issubclass(item, Rule):
                message = f"{item.__name__} is a class of rules"
                raise InputError(Problem(message, f"Give one such rule: {item.__name__}(...)."))
            if isinstance(item, Rule) and not (hasattr(item, "name") and hasattr(item, "stage")):
                raise InputError(f"the class {type(item).__name__} must set name and stage")
            if not isinstance(item, str | Rule):
                raise InputError(f"a rule is a Rule, or text such as 'winners max=8': {item!r}")
            rule = parse_rule(item, types, instance) if isinstance(item, str) else item
        except InputError as error:
            problems += error.problems
            continue
        rule, faults = checked_rule(instance, rule)
        rules.append(rule)
        place = f"--rule '{item}'" if isinstance(item, str) else None
        problems += (replace(fault, file=place, line=None) for fault in faults)
    refuse(problems)
    return tuple(rules)


def _without(rules: tuple[Rule, ...], names: tuple[str, ...]) -> tuple[Rule, ...]:
    known = dict.fromkeys(word for rule in rules for word in (rule.name, rule.label) if word)
    refuse(
        Problem(f'--without: the file has no rule "{name}"', suggest(name, known))
        for name in names
        if name not in known
    )
    return tuple(rule for rule in rules if rule.name not in names and rule.label not in names)
