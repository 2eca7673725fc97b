"""Read, build, solve and export, for either kind of instance."""

import gc
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from formulations.errors import InputError, refuse, suggest
from formulations.rules import Rule, parameter_problems
from toolkit.auction.catalog import DOMAIN as AUCTIONS
from toolkit.domain import added_rules
from toolkit.files.rule_settings import RuleTypes
from toolkit.options import Options
from toolkit.plugins import Plugin, listed, load, warn_if_unused
from toolkit.results import Result
from toolkit.run import Listener, Run
from toolkit.traffic.catalog import DOMAIN as TRAFFIC

DOMAINS = {domain.kind: domain for domain in (AUCTIONS, TRAFFIC)}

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


def read(
    path: str | Path, plugins: Plugin | Iterable[Plugin] = (), *, rules: Iterable[str | Rule] = ()
) -> Instance:
    """Read and validate an instance file. ``plugins`` are Python files, or what they define.

    ``rules`` join the file's. Each is a ``Rule``, or text such as ``"winners max=8"``, which may
    name a rule of the plug-ins.
    """
    instance, added = read_with_rules(path, plugins, Options.of({"rules": rules}).rules)
    return replace(instance, rules=(*instance.rules, *added)) if added else instance


def read_with_rules(
    path: str | Path, plugins: Plugin | Iterable[Plugin], rules: Iterable[str | Rule]
) -> tuple[Instance, tuple[Rule, ...]]:
    """An instance as its file has it, and ``rules`` as objects, for the option of that name."""
    plugins = listed(plugins)
    instance, types = read_file(path, plugins)
    added = added_rules(instance, rules, types)
    warn_if_unused(plugins, replace(instance, rules=(*instance.rules, *added)))
    return instance, added


@_collector_paused()
def read_file(path: str | Path, plugins: Iterable[Plugin]) -> tuple[Instance, RuleTypes]:
    """An instance as its file has it, and the kinds of rule that may be added to it."""
    from toolkit.files.xml.document import Document

    document = Document(Path(path))
    domain = DOMAINS[document.kind]
    document.rule_types, extensions = load(domain, plugins)
    instance = _xml(domain.kind).from_xml(document)
    if extensions:
        instance = replace(instance, extensions=extensions)
    choices = {(".", "model"): list(domain.models_for(extensions)), **domain.choices(extensions)}
    for (place, attribute), known in choices.items():
        for element in document.root.findall(place):
            if (name := document.text(element, attribute)) and name not in known:
                remedy = f"{suggest(name, known)} Load your own with --plugin FILE.py."
                document.problem(element, f'there is no {domain.kind} {attribute} "{name}"', remedy)
    sound = not document.problems
    faults = [p for rule in instance.rules for p in parameter_problems(instance, rule, sound=sound)]
    refuse(document.problems + faults)
    return instance, document.rule_types


def write(instance: Instance, path: str | Path) -> None:
    """Write an instance file, whole or not at all."""
    from toolkit.files.xml.document import write_xml

    write_xml(_xml(instance.kind).to_xml(instance), Path(path))


def check(instance: Instance, model: str | None = None, **options: Any) -> Mapping[str, object]:
    """Facts about an instance. Raises ``InputError`` if the model cannot run on it."""
    instance, chosen = _prepare(instance, {"model": model, **options})
    return {
        "kind": instance.kind,
        "model": chosen.model,
        **DOMAINS[instance.kind].describe(instance),
    }


def build(instance: Instance, model: str | None = None, **options: Any) -> Any:
    """The instance as an ordinary Pyomo model, to change and then ``solve`` or ``export``."""
    return _build(instance, {"model": model, **options}, "build")


@_collector_paused()
def _build(instance: Instance, given: Mapping[str, Any], builder: str) -> Any:
    """A domain may have a ``build_to_export``, for a model that nobody will change."""
    instance, chosen = _prepare(instance, given)
    runner = _runner(instance.kind)
    built = getattr(runner, builder, runner.build)(instance, chosen)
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
        instance, chosen = _prepare(instance, given)
        return _runner(instance.kind).solve(instance, chosen, run)
    changes = {key: value for key, value in given.items() if value is not None}
    for key in changes.keys() & {"model", "method", "base", "scenarios", "rules", "without"}:
        if changes[key] != getattr(origin.options, key, None):
            raise InputError(f"{key} is fixed once a model is built; give it to build instead")
    chosen = type(origin.options).of({**vars(origin.options), **changes})
    return _runner(origin.instance.kind).solve_model(instance, origin.instance, chosen, run)


def export(
    instance: Instance,
    path: str | Path,
    model: str | None = None,
    *,
    notes: Listener | None = None,
    **options: Any,
) -> list[Path]:
    """Write an instance's model, or a Pyomo model, as ``.lp``, ``.mps`` or ``.nl``.

    Returns the files written. ``notes`` is called with each line of advice on solving them.
    """
    from toolkit.solvers.export import export_format, write_model

    suffix = export_format(Path(path))
    origin = getattr(instance, "freightopt", None)
    is_built = hasattr(instance, "component_objects")
    if is_built and (given := [k for k, v in {"model": model, **options}.items() if v is not None]):
        raise InputError(f"{given[0]} is fixed once a model is built; give it to build instead")
    if is_built and origin is None:
        return write_model(instance, Path(path))
    source = origin.instance if origin else _instance(instance)
    if reason := DOMAINS[source.kind].cannot_export.get(suffix):
        raise InputError(reason)
    built = instance if origin else _build(source, {"model": model, **options}, "build_to_export")
    exported = _runner(source.kind).exportable(built)
    written = write_model(exported, Path(path))
    if notes and isinstance(lines := getattr(exported, "notes", None), list):
        for line in lines:
            notes(line.replace("{stem}", str(Path(path).with_suffix(""))))
    return written


def policy(
    instance: Instance,
    model: str | None = None,
    method: str | None = None,
    *,
    progress: Listener | None = None,
    **options: Any,
) -> Result:
    """Ban trucks from each arc in turn, or from the sets in ``ban``, and rank the outcomes.

    Each entry of ``ban`` holds arc ids with spaces between. ``candidates`` is a sheet of named
    bans, tolls and cordons. The other options are ``screen``, ``restarts`` and those of ``solve``.
    """
    from toolkit.traffic.policy import policy

    return policy(_instance(instance), model, method, progress=progress, **options)


def _runner(kind: str) -> ModuleType:
    """The module with ``build``, ``solve``, ``solve_model`` and ``exportable``."""
    return import_module(f"toolkit.{kind}.api")


def _xml(kind: str) -> ModuleType:
    return import_module(f"toolkit.files.xml.{kind}")


def _prepare(instance: Instance, given: Mapping[str, Any]) -> tuple[Instance, Any]:
    instance = _instance(instance)
    return DOMAINS[instance.kind].prepare(instance, given)


def _instance(instance: Instance) -> Instance:
    if isinstance(instance, str | Path):
        return read(instance)
    if not hasattr(instance, "kind"):
        raise InputError("expected an instance from toolkit.read, or a model from toolkit.build")
    return instance
