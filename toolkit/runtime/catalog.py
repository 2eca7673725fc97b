"""What a domain offers: its models, their methods, and the options of each.

Each domain lists them in its own ``catalog.py``, which loads no solver. The commands' flags,
``freightopt models`` and the reference are made from those lists.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, make_dataclass
from functools import cached_property
from typing import Any, ClassVar

from formulations.errors import InputError, Problem, refuse, suggest
from formulations.rules import Rule
from toolkit.runtime.options import SHEET_FLAGS, Options, declared, flag_of
from toolkit.runtime.run import Run

Choices = Mapping[tuple[str, str], Sequence[str]]
"""The names that an instance may give, by element (``.`` is the root) and attribute."""


class Method:
    """A value of ``--method``. Its docstring is what ``freightopt models`` shows.

    It gets only its own ``options``, and a user who gives it any other is warned.
    """

    name: ClassVar[str]
    options: ClassVar[type[Options]]
    ignores: ClassVar[tuple[str, ...]] = ()
    """The options that it inherits from those of other methods, and has no use for."""

    @property
    def summary(self) -> str:
        return " ".join((self.__doc__ or "").partition("\n\n")[0].split())

    @property
    def takes(self) -> list[str]:
        return [name for name in declared(self.options) if name not in self.ignores]

    def hand_over(self, instance: Any, given: Mapping[str, Any]) -> "tuple[Method, str] | None":
        """Another method that must do the work under these options, and the reason, if any.

        The user is told the reason, which follows "since". It is empty where it is obvious.
        """
        return None

    def obstacles(self, instance: Any, options: Any) -> Iterator[Problem]:
        """Why it does not apply to this instance."""
        yield from ()

    def unused(self, instance: Any, options: Any) -> Iterator[tuple[str, str]]:
        """Its options that would have no effect in this run, each with the circumstance."""
        yield from ()


@dataclass(frozen=True)
class Model(ABC):
    """A value of ``--model``. The first of its methods is the default."""

    name: str
    summary: str
    methods: tuple[Method, ...]
    as_written: Method
    """The method of a model that is built: it hands the Pyomo model to a solver as it stands."""

    def method(self, name: str) -> Method:
        known = {method.name: method for method in self.methods}
        if name and name not in known:
            message = f'the model {self.name} has no method "{name}"'
            raise InputError(Problem(message, suggest(name, known)))
        return known.get(name, self.methods[0])

    @abstractmethod
    def problems(self, task: "Task") -> Iterator[Problem]:
        """Why it cannot run on the task's instance by any method, such as a missing attribute."""

    @abstractmethod
    def solve(self, task: "Task", run: Run) -> Any:
        """The result."""

    @abstractmethod
    def build(self, task: "Task", run: Run, *, to_export: bool = False) -> Any:
        """The Pyomo model. Nobody will change one that is built ``to_export``."""

    @abstractmethod
    def solve_built(self, built: Any, blocks: Sequence[Any], task: "Task", run: Run) -> Any:
        """The result of a Pyomo model that holds these blocks of ours, or is the only one.

        The user may have changed anything. The result's tables describe the first block.
        """

    @abstractmethod
    def exported(self, built: Any, blocks: Sequence[Any]) -> Any:
        """The ``solvers.export.Export`` of such a model."""


@dataclass(frozen=True)
class Task:
    """All that one solve needs, with every file read. ``build`` leaves it on the Pyomo model."""

    instance: Any
    options: Any
    model: Model
    method: Method
    warnings: tuple[str, ...] = ()
    """What the user should know about the options and the files."""

    def __deepcopy__(self, memo: object) -> "Task":
        return self

    def checked(self) -> "Task":
        """Raises ``InputError`` unless the model and the method apply to the instance."""
        refuse([*self.model.problems(self), *self.method.obstacles(self.instance, self.options)])
        return self

    def solve(self, run: Run) -> Any:
        for warning in self.warnings:
            run.warn(warning)
        return self.model.solve(self, run)


@dataclass(frozen=True)
class Domain:
    """Auctions or traffic."""

    kind: str
    models: tuple[Model, ...]
    default_model: str
    rules: tuple[type[Rule], ...]
    describe: Callable[[Any], Mapping[str, object]]
    """Facts about an instance, for ``check``."""
    options_of: Callable[[Any], Mapping[str, Any]]
    """The model and other options that describe a block which its user has assembled."""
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

    def model_for(self, instance: Any, name: str | None) -> Model:
        known = self.models_for(getattr(instance, "extensions", ()))
        if (name := name or instance.model or self.default_model) not in known:
            message = f'there is no {self.kind} model "{name}"'
            raise InputError(Problem(message, suggest(name, known)))
        return known[name]

    @property
    def methods(self) -> list[Method]:
        return [method for model in self.models for method in model.methods]

    @cached_property
    def options(self) -> type[Options]:
        """The options of all the methods in one class, which checks whatever a user gives."""
        kinds = {m.options: None for m in (*self.methods, *(m.as_written for m in self.models))}
        last = [kind for kind in kinds if not any(kind in other.__mro__[1:] for other in kinds)]
        return make_dataclass("AllOptions", [], bases=tuple(last), frozen=True, kw_only=True)

    def own_flags(self, method: Method) -> list[str]:
        """A method's flags, without those that all in the domain take, or that read a sheet."""
        own = [name for name in method.takes if any(name not in m.takes for m in self.methods)]
        return [
            declared(method.options)[name].metadata["flag"] or flag_of(name)
            for name in own
            if name not in SHEET_FLAGS
        ]

    def checked(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The options that were given, each as its declared type."""
        options = self.options.of(given)
        return {name: getattr(options, name) for name in given if given[name] is not None}

    def task(
        self, instance: Any, given: Mapping[str, Any], model: Model, method: Method, use: str = ""
    ) -> Task:
        """The method with its share of the ``checked`` options, and a warning for each other one.

        ``use`` names the purpose in those warnings, if it is not to solve an instance.
        """
        own = {name: value for name, value in given.items() if name in method.takes}
        names: dict[str, Any] = {
            "model": model.name,
            "method": model.method(given.get("method", "")).name,
        }
        options = method.options(**own | names)
        unused = dict(method.unused(instance, options))
        warnings = []
        if (gap := options.gap or 0) >= 1:
            warnings.append(
                f"--gap is a fraction, so {gap:g} accepts almost any answer. 1% is 0.01."
            )
        for name, item in declared(self.options).items():
            value, flag = given.get(name), item.metadata["flag"] or flag_of(name)
            if value is None or value is False or value in ((), {}):
                continue
            if name in own:
                warnings += [f"{flag} has no effect {unused[name]}."] if name in unused else []
                continue
            where, remedy = self._place_of(name, model, method, use)
            needs = item.metadata["needs"]
            if needs and value != item.default and name not in method.ignores:
                is_absent = not any(name in other.takes for other in model.methods)
                reason = f": it needs {needs}, and that model has none" * is_absent
                raise InputError(Problem(f"{flag} does not apply to {where}{reason}", remedy))
            warnings.append(f"{flag} has no effect on {where}. {remedy}")
        return Task(instance, options, model, method, tuple(warnings))

    def _place_of(self, name: str, model: Model, method: Method, use: str) -> tuple[str, str]:
        """What has no use for an option, and a sentence on what has."""
        methods = [other.name for other in model.methods if name in other.takes]
        models = [m.name for m in self.models if any(name in each.takes for each in m.methods)]
        if methods and use:
            return use, "Leave it out."
        if methods:
            return f"the method {method.name}", f"Use it with --method {' or '.join(methods)}."
        if models:
            return f"the model {model.name}", f"Use it with --model {' or '.join(models)}."
        return use or "a solve", "It is for build and export."
