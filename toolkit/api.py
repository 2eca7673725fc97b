"""Read, build, solve and export, for either kind of instance."""

import gc
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from formulations.errors import InputError, Problem, refuse, suggest
from formulations.rules import Rule
from toolkit.catalog import half
from toolkit.options import Options
from toolkit.plugins import Plugin, load_rules
from toolkit.results import Result
from toolkit.run import Listener, Run

Instance = Any
"""An ``Auction`` or a traffic instance. Each has ``kind``, ``model``, ``rules`` and ``source``."""


@dataclass(frozen=True)
class Origin:
    """What a Pyomo model was built from. ``build`` leaves it on the model as ``freightopt``."""

    instance: Instance
    options: Options

    def __deepcopy__(self, memo: object) -> "Origin":
        return self


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Nearly all that reading and building allocate lives on, so scanning it again is wasted."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def read(path: str | Path, plugins: Plugin | Iterable[Plugin] = ()) -> Instance:
    """Read and validate an instance file. ``plugins`` are Python files or rule classes."""
    from toolkit.files.xml import Document

    document = Document(Path(path))
    kind = half(document.kind)
    document.rule_types = load_rules(kind, plugins)
    instance = kind.xml.from_xml(document)
    names = [model.name for model in kind.models]
    if instance.model and instance.model not in names:
        message = f'there is no {kind.kind} model "{instance.model}"'
        document.problem(document.root, message, suggest(instance.model, names))
    document.check_rules(instance)
    refuse(document.problems)
    return instance


def write(instance: Instance, path: str | Path) -> None:
    """Write an instance file, whole or not at all."""
    from toolkit.files.xml import write_xml

    write_xml(half(instance.kind).xml.to_xml(instance), Path(path))


def check(instance: Instance, model: str | None = None, **options: Any) -> Mapping[str, object]:
    """Facts about an instance. Raises ``InputError`` if the model cannot run on it."""
    instance, chosen = prepare(instance, {"model": model, **options})
    return {"kind": instance.kind, "model": chosen.model, **half(instance.kind).describe(instance)}


@_collector_paused()
def build(instance: Instance, model: str | None = None, **options: Any) -> Any:
    """The instance as an ordinary Pyomo model, to change and then ``solve`` or ``export``."""
    instance, chosen = prepare(instance, {"model": model, **options})
    built = half(instance.kind).api.build(instance, chosen)
    built.freightopt = Origin(instance, chosen)
    return built


def solve(
    instance: Instance,
    model: str | None = None,
    method: str | None = None,
    *,
    progress: Listener | None = None,
    **options: Any,
) -> Result:
    """Solve an instance, or a Pyomo model from ``build``.

    The options are the flags of ``freightopt solve``, with underscores. ``progress`` is called
    with a line of text as the work goes on. Ctrl-C returns the best answer so far.
    """
    given = {"model": model, "method": method, **options}
    run = Run(Options.of({"time_limit": given.get("time_limit")}).time_limit, progress)
    with run.catching_interrupts():
        return solve_in(run, instance, given)


def solve_in(run: Run, instance: Instance, given: Mapping[str, Any]) -> Result:
    """``solve``, inside a run that the caller keeps."""
    if isinstance(gap := given.get("gap"), int | float) and gap >= 1:
        run.warn(f"--gap is a fraction, so {gap:g} accepts almost any answer. 1% is 0.01.")
    if (origin := getattr(instance, "freightopt", None)) is None:
        instance, chosen = prepare(instance, given)
        return half(instance.kind).api.solve(instance, chosen, run)
    changes = {key: value for key, value in given.items() if value is not None}
    for key in changes.keys() & {"model", "method", "base", "scenarios", "without"}:
        if changes[key] != getattr(origin.options, key, None):
            raise InputError(f"{key} is fixed once a model is built; give it to build instead")
    chosen = type(origin.options).of({**vars(origin.options), **changes})
    return half(origin.instance.kind).api.solve_model(instance, origin.instance, chosen, run)


def export(
    instance: Instance, path: str | Path, model: str | None = None, **options: Any
) -> list[Path]:
    """Write an instance's model, or a Pyomo model, as ``.lp``, ``.mps`` or ``.nl``.

    Returns the files written.
    """
    from toolkit.solvers.export import export_format, write_model

    suffix = export_format(Path(path))
    origin = getattr(instance, "freightopt", None)
    if origin is None and hasattr(instance, "component_objects"):
        return write_model(instance, Path(path))
    source = origin.instance if origin else _instance(instance)
    if reason := half(source.kind).cannot_export.get(suffix):
        raise InputError(reason)
    built = instance if origin else build(source, model, **options)
    return write_model(half(source.kind).api.exportable(built), Path(path))


def prepare(
    instance: Instance, given: Mapping[str, Any], options: type[Options] | None = None
) -> tuple[Instance, Any]:
    """The instance less the rules left out, and checked options that name a model and a method."""
    instance = _instance(instance)
    kind = half(instance.kind)
    chosen = (options or kind.options).of(given)
    models = {model.name: model for model in kind.models}
    model = chosen.model or instance.model or kind.default_model
    if model not in models:
        raise InputError(
            Problem(f'there is no {kind.kind} model "{model}"', suggest(model, models))
        )
    methods = models[model].methods
    method = chosen.method or next(iter(methods))
    if method not in methods:
        message = f'the model {model} has no method "{method}"'
        raise InputError(Problem(message, suggest(method, methods)))
    chosen = replace(chosen, model=model, method=method)
    if chosen.without:
        instance = replace(instance, rules=_without(instance.rules, chosen.without))
    refuse(kind.problems(instance, chosen))
    return instance, chosen


def _instance(instance: Instance) -> Instance:
    if isinstance(instance, str | Path):
        return read(instance)
    if not hasattr(instance, "kind"):
        raise InputError("expected an instance from toolkit.read, or a model from toolkit.build")
    return instance


def _without(rules: tuple[Rule, ...], names: tuple[str, ...]) -> tuple[Rule, ...]:
    known = dict.fromkeys(word for rule in rules for word in (rule.name, rule.label) if word)
    refuse(
        Problem(f'--without: the file has no rule "{name}"', suggest(name, known))
        for name in names
        if name not in known
    )
    return tuple(rule for rule in rules if rule.name not in names and rule.label not in names)
