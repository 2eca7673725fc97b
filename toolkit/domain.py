"""What a domain, auctions or traffic, offers. Nothing here loads a solver."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from formulations.errors import InputError, Problem, refuse, suggest
from formulations.rules import Rule, contract_problems
from toolkit.options import Options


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
    choices: Callable[[Iterable[Any]], Mapping[tuple[str, str], list[str]]] = lambda _: {}
    """With these extensions, the names that a file may give, by element and attribute."""

    def models_for(self, extensions: Iterable[Any]) -> dict[str, Model]:
        return {model.name: model for model in (*self.models, *self.plugin_models(extensions))}

    def prepare(
        self, instance: Any, given: Mapping[str, Any], options: type[Options] | None = None
    ) -> tuple[Any, Any]:
        """The instance less the rules left out, and checked options with a model and a method."""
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
        if chosen.without:
            instance = replace(instance, rules=_without(instance.rules, chosen.without))
        refuse(contract_problems(instance))
        refuse(self.problems(instance, chosen))
        return instance, chosen


def _without(rules: tuple[Rule, ...], names: tuple[str, ...]) -> tuple[Rule, ...]:
    known = dict.fromkeys(word for rule in rules for word in (rule.name, rule.label) if word)
    refuse(
        Problem(f'--without: the file has no rule "{name}"', suggest(name, known))
        for name in names
        if name not in known
    )
    return tuple(rule for rule in rules if rule.name not in names and rule.label not in names)
