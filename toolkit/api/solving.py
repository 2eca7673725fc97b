"""Read, build, solve and export, for either kind of instance."""

import gc
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from formulations.errors import InputError, Problem, refuse
from formulations.rules import Rule, parameter_problems
from toolkit.api.results import Result
from toolkit.auction.catalog import DOMAIN as AUCTIONS
from toolkit.results import ResultData
from toolkit.runtime.aliases import FilePath, Instance, OptionValue, PyomoModel, ReadInstance
from toolkit.runtime.domain import added_rules
from toolkit.runtime.options import Options
from toolkit.runtime.plugins import Plugin, listed, load, warn_if_unused
from toolkit.runtime.run import Listener, Run
from toolkit.traffic.catalog import DOMAIN as TRAFFIC
from toolkit.validation.rules import RuleTypes
from toolkit.validation.validity import mark_valid, with_rules

DOMAINS = {domain.kind: domain for domain in (AUCTIONS, TRAFFIC)}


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
    path: FilePath, plugins: Plugin | Iterable[Plugin] = (), *, rules: Iterable[str | Rule] = ()
) -> ReadInstance:
    """Read and validate an instance file, and return its ``Auction`` or ``Traffic``.

    ``plugins`` are Python files, or the rules, variants and uncertainty sets that they define.
    ``rules`` are added to the file's. Each is a ``Rule``, or text such as ``"winners max=8"``,
    which may name a rule of the plug-ins. Raises ``InputError`` with all the faults of the file.
    """
    instance, added = read_with_rules(path, plugins, Options.of({"rules": rules}).rules)
    return with_rules(instance, (*instance.rules, *added)) if added else instance


def read_with_rules(
    path: FilePath, plugins: Plugin | Iterable[Plugin], rules: Iterable[str | Rule]
) -> tuple[ReadInstance, tuple[Rule, ...]]:
    """An instance as its file has it, and ``rules`` as objects, for the option of that name."""
    plugins = listed(plugins)
    instance, types = read_file(path, plugins)
    added = added_rules(instance, rules, types)
    warn_if_unused(plugins, with_rules(instance, (*instance.rules, *added)))
    return instance, added


@_collector_paused()
def read_file(path: FilePath, plugins: Iterable[Plugin]) -> tuple[ReadInstance, RuleTypes]:
    """An instance as its file has it, and the kinds of rule that may be added to it."""
    from toolkit.files.xml.document import Document

    document = Document(Path(path))
    domain = DOMAINS[document.kind]
    document.rule_types, extensions = load(domain, plugins)
    instance = _xml(domain.kind).from_xml(document)
    if extensions:
        instance = replace(instance, extensions=extensions)
    document.check_names(instance, domain.choices_for(instance))
    sound = not document.problems
    faults = [p for rule in instance.rules for p in parameter_problems(instance, rule, sound=sound)]
    refuse(document.problems + faults)
    return mark_valid(instance), document.rule_types


def write(instance: Instance, path: FilePath) -> None:
    """Write an instance as an XML file, whole or not at all.

    Raises ``InputError``, and writes nothing, if the instance is not valid.
    """
    from toolkit.files.xml.document import write_xml

    instance = valid_instance(instance)
    write_xml(_xml(instance.kind).to_xml(instance), Path(path))


def check(
    instance: Instance | FilePath, model: str | None = None, **options: OptionValue
) -> Mapping[str, object]:
    """Validate an instance or its file for a model, without solving it.

    ``model`` and ``options`` are those of ``solve``. Returns facts about the instance by name, such
    as its numbers of lanes and bids. Raises ``InputError`` if the model cannot run on it.
    """
    valid, chosen = _prepare(instance, {"model": model, **options})
    return {"kind": valid.kind, "model": chosen.model, **DOMAINS[valid.kind].describe(valid)}


def build(
    instance: Instance | FilePath, model: str | None = None, **options: OptionValue
) -> PyomoModel:
    """Build the model of an instance or its file, as an ordinary Pyomo ``ConcreteModel``.

    ``model`` and ``options`` are those of ``solve``. Change what is returned as you like, and then
    pass it to ``solve`` or ``export``. Raises ``InputError`` as ``check`` does.
    """
    return _build(instance, {"model": model, **options}, "build")


@_collector_paused()
def _build(source: object, given: Mapping[str, Any], builder: str) -> Any:
    """A domain may have a ``build_to_export``, for a model that nobody will change."""
    instance, chosen = _prepare(source, given)
    runner = _runner(instance.kind)
    built = getattr(runner, builder, runner.build)(instance, chosen)
    built.freightopt = Origin(instance, chosen)
    return built


def solve(
    instance: Instance | FilePath | PyomoModel,
    model: str | None = None,
    method: str | None = None,
    *,
    progress: Listener | None = None,
    **options: OptionValue,
) -> Result:
    """Solve an instance, its file, or a Pyomo model from ``build``.

    ``model`` is by default the instance's own, and ``method`` is ``auto``. The ``options`` are the
    flags of ``freightopt solve``, with underscores. ``progress`` is called with a line of text as
    the work goes on. A time limit or Ctrl-C returns the best answer so far, and an infeasible
    instance also gives a result: see its ``status``. Raises ``InputError`` for bad input, and
    ``SolverError`` if a solver fails.
    """
    given = {"model": model, "method": method, **options}
    run = Run(Options.of({"time_limit": given.get("time_limit")}).time_limit, progress)
    with run.catching_interrupts():
        return Result(solve_in(run, instance, given))


def solve_in(run: Run, instance: object, given: Mapping[str, Any]) -> ResultData:
    """``solve``, inside a run that the caller keeps."""
    if isinstance(gap := given.get("gap"), int | float) and gap >= 1:
        run.warn(f"--gap is a fraction, so {gap:g} accepts almost any answer. 1% is 0.01.")
    if (origin := getattr(instance, "freightopt", None)) is None:
        valid, chosen = _prepare(instance, given)
        return _runner(valid.kind).solve(valid, chosen, run)
    changes = {key: value for key, value in given.items() if value is not None}
    for key in changes.keys() & {"model", "method", "base", "scenarios", "rules", "without"}:
        if changes[key] != getattr(origin.options, key, None):
            raise InputError(f"{key} is fixed once a model is built; give it to build instead")
    chosen = type(origin.options).of({**vars(origin.options), **changes})
    return _runner(origin.instance.kind).solve_model(instance, origin.instance, chosen, run)


def export(
    instance: Instance | FilePath | PyomoModel,
    path: FilePath,
    model: str | None = None,
    *,
    notes: Listener | None = None,
    **options: OptionValue,
) -> list[Path]:
    """Write the model of an instance or its file, or any Pyomo model, for another solver.

    The suffix of ``path`` chooses the format: ``.lp``, ``.mps`` or ``.nl``. ``model`` and
    ``options`` are those of ``build``. ``notes`` is called with each line of advice on solving the
    model. Returns the files written.
    """
    from toolkit.solvers.export import export_format, write_model

    suffix = export_format(Path(path))
    origin = getattr(instance, "freightopt", None)
    is_built = hasattr(instance, "component_objects")
    if is_built and (given := [k for k, v in {"model": model, **options}.items() if v is not None]):
        raise InputError(f"{given[0]} is fixed once a model is built; give it to build instead")
    if is_built and origin is None:
        return write_model(instance, Path(path))
    source = origin.instance if origin else valid_instance(instance)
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
    instance: Instance | FilePath,
    model: str | None = None,
    method: str | None = None,
    *,
    progress: Listener | None = None,
    **options: OptionValue,
) -> Result:
    """Ban trucks from each arc in turn, or from the sets in ``ban``, and rank the outcomes.

    ``instance`` is a traffic instance or its file. Each entry of the option ``ban`` holds arc ids
    with spaces between them, and ``candidates`` is the file of a sheet of bans and tolls. The
    other options are ``screen``, ``restarts`` and those of ``solve``. Returns a result of the kind
    ``policy``.
    """
    from toolkit.traffic.policy import policy

    return Result(policy(valid_instance(instance), model, method, progress=progress, **options))


def _runner(kind: str) -> ModuleType:
    """The module with ``build``, ``solve``, ``solve_model`` and ``exportable``."""
    return import_module(f"toolkit.{kind}.api")


def _xml(kind: str) -> ModuleType:
    return import_module(f"toolkit.files.xml.{kind}")


def _prepare(source: object, given: Mapping[str, Any]) -> tuple[Instance, Any]:
    instance = valid_instance(source)
    return DOMAINS[instance.kind].prepare(instance, given)


@_collector_paused()
def valid_instance(source: object) -> ReadInstance:
    """What a user gave as an instance: read if it is a file, and otherwise validated."""
    if isinstance(source, FilePath):
        return read(source)
    if not isinstance(source, Instance):
        message = f"expected an Auction, a Traffic or its file, not {type(source).__name__}"
        is_pair = isinstance(source, tuple) and any(isinstance(part, Instance) for part in source)
        raise InputError(
            Problem(message, "An import returns a pair: give its first item." * is_pair)
        )
    return DOMAINS[source.kind].validated(source)
