"""Checks, builds, solves and exports the models of either kind of instance, and prices awards."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from formulations.auction.data import Auction
from formulations.errors import InputError, Problem, refuse
from toolkit.api.instances import DOMAINS, collector_paused, valid_instance
from toolkit.api.results import Result, ResultSources
from toolkit.api.tasks import task_of, with_solution
from toolkit.auction.catalog import STOCHASTIC, Simulation
from toolkit.files.results import labelled
from toolkit.results import ResultData
from toolkit.runtime.aliases import FilePath, Instance, OptionValue, PyomoModel
from toolkit.runtime.catalog import Task
from toolkit.runtime.errors import NOT_AN_AUCTION
from toolkit.runtime.options import Options, flag_of
from toolkit.runtime.run import Listener, Run

_FIXED = "{} is fixed once a model is built; give it to build instead"
_FOR_THE_SOLVER = ("gap", "solver", "solver_options", "verbose", "rule_costs")


def check(
    instance: Instance | FilePath, model: str | None = None, **options: OptionValue
) -> Mapping[str, object]:
    """Validate an instance or its file for a model, without solving it.

    ``model`` and ``options`` are those of ``solve``. Returns facts about the instance by name, such
    as its numbers of lanes and bids. Raises ``InputError`` if the model cannot run on it.
    """
    task = _told(task_of(valid := valid_instance(instance), {"model": model, **options}))
    facts = DOMAINS[valid.kind].describe(task.instance)
    return {"kind": valid.kind, "model": task.model.name, **facts}


def _told(task: Task) -> Task:
    """The checked task. With no result to hold its warnings, they are Python's."""
    for warning in task.checked().warnings:
        warnings.warn(warning, stacklevel=3)
    return task


def build(
    instance: Instance | FilePath,
    model: str | None = None,
    *,
    discretise: bool = True,
    **options: OptionValue,
) -> PyomoModel:
    """Build the model of an instance or its file, as an ordinary Pyomo ``ConcreteModel``.

    ``model`` and ``options`` are those of ``solve``. Change what is returned as you like, and then
    pass it to ``solve`` or ``export``. With ``discretise=False``, a traffic model is in continuous
    time, where you can add states. Raises ``InputError`` as ``check`` does.
    """
    return _build(valid_instance(instance), {"model": model, **options}, discretise=discretise)


@collector_paused()
def _build(
    instance: Instance,
    given: Mapping[str, Any],
    *,
    to_export: bool = False,
    discretise: bool = True,
) -> Any:
    from toolkit.api.built import BuiltModel

    domain = DOMAINS[instance.kind]
    model = domain.model_for(instance, domain.checked(given).get("model"))
    task = _told(task_of(instance, given, model.as_written, "a built model"))
    idle = [name for name in _FOR_THE_SOLVER if to_export and given.get(name)]
    idle += ["method"] * (task.options.method not in (model.methods[0].name, task.method.name))
    for name in idle:
        warnings.warn(f"{flag_of(name)} has no effect on the model as it is written.", stacklevel=1)
    if hasattr(task.options, "discretise"):
        task = replace(task, options=replace(task.options, discretise=discretise))
    elif not discretise:
        warnings.warn("discretise has no effect on an auction, which has no time.", stacklevel=1)
    built = model.build(task, Run(task.options.time_limit), to_export=to_export)
    built.__class__, built.freightopt = BuiltModel, task
    return built


def solve(
    instance: Instance | FilePath | PyomoModel,
    model: str | None = None,
    method: str | None = None,
    *,
    progress: Listener | None = None,
    **options: OptionValue,
) -> Result:
    """Solve an instance, its file, or a Pyomo model that is or holds one from ``build``.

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
    if not hasattr(instance, "component_objects"):
        return task_of(valid_instance(instance), given).checked().solve(run)
    if not (blocks := _blocks_in(instance)):
        remedy = "Give a model from toolkit.build, or one that holds such a model as a block."
        raise InputError(Problem("this Pyomo model holds no auction and no traffic model", remedy))
    origin = blocks[0].freightopt
    if len(blocks) > 1:
        run.warn(f"The model holds {len(blocks)} of ours. The tables describe {blocks[0].name}.")
    domain = DOMAINS[origin.instance.kind]
    changes = domain.checked(given)
    for key in changes.keys() & {"model", "method", "base", "scenarios", "rules", "without"}:
        if changes[key] != getattr(origin.options, key, None):
            raise InputError(_FIXED.format(key))
    task = domain.task(origin.instance, changes, origin.model, origin.method, "a built model")
    for warning in task.warnings:
        run.warn(warning)
    own = {name: value for name, value in changes.items() if name in origin.method.takes}
    task = with_solution(replace(origin, options=replace(origin.options, **own)))
    return origin.model.solve_built(instance, blocks, task, run)


def _blocks_in(model: object) -> list[Any]:
    from toolkit.api.built import our_blocks

    return our_blocks(model)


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
    from toolkit.solvers.export import Export, export_format, write_model

    suffix, given = export_format(Path(path)), {"model": model, **options}
    blocks = []
    if hasattr(instance, "component_objects"):
        refuse(Problem(_FIXED.format(key)) for key in given if given[key] is not None)
        if not (blocks := _blocks_in(instance)):
            return write_model(Export(instance), Path(path))
    source = blocks[0].freightopt.instance if blocks else valid_instance(instance)
    if reason := DOMAINS[source.kind].cannot_export.get(suffix):
        raise InputError(reason)
    built: Any = instance if blocks else _build(source, given, to_export=True)
    blocks = blocks or [built]
    exported = blocks[0].freightopt.model.exported(built, blocks)
    written = write_model(exported, Path(path))
    for line in exported.notes:
        if notes:
            notes(line.replace("{stem}", str(Path(path).with_suffix(""))))
    return written


def evaluate(
    auction: Auction,
    results: ResultSources,
    model: str | None = None,
    *,
    progress: Listener | None = None,
    **options: OptionValue,
) -> Result:
    """Evaluate awards out of sample, all on the same scenarios of volume.

    ``results`` holds the awards: a result or its file, a list of them, or a mapping from labels to
    them. Only the ``carrier`` and ``bid`` of their ``awards`` are read, and these must be bids of
    ``auction``. ``model`` names the costs and rules under which each scenario is assigned. It is
    the auction's own by default, or else ``m``; ``m`` and ``ro`` stand for their ``base``.
    ``progress`` is called with lines of text while the run lasts.

    The scenarios are the auction's given ones, or those of the sheet ``history``. Otherwise they
    are ``scenarios`` draws (10,000 by default), which are independent of those that ``solve`` makes
    from the same ``seed``. The other ``options`` are the flags of the command ``evaluate``, such as
    ``cvar_level``, ``time_limit``, ``rules`` and ``without``.

    Returns a result whose ``evaluations`` give each award's mean cost, confidence interval,
    quantiles, CVaR and broken rules, and whose ``differences`` compare each pair of awards. If the
    run is stopped, its status is ``limit`` and it covers the scenarios that were finished. Raises
    ``InputError`` if a result holds no award of this auction, if the model assigns no volume, or
    if the auction lacks data that the model needs.
    """
    from toolkit.auction.analysis import evaluation

    if getattr(auction, "kind", None) != "auction":
        raise InputError(Problem("evaluate prices awards, so it needs an auction", NOT_AN_AUCTION))
    auction = valid_instance(auction)
    name, base = _model_and_base(auction, {"model": model, **options})
    given = {**options, "model": STOCHASTIC.name, "base": base}
    task = task_of(auction, given, Simulation(), "evaluate").checked()
    if not (awards := labelled(results)):
        raise InputError("evaluate needs at least one result")
    run = Run(task.options.time_limit, progress)
    for warning in task.warnings:
        run.warn(warning)
    with run.catching_interrupts():
        return Result(
            {**evaluation.evaluate(task.instance, task.options, awards, run), "model": name}
        )


def _model_and_base(auction: Auction, given: Mapping[str, Any]) -> tuple[str, str]:
    """The model whose costs and rules price an award, and the variant that it is or stands on."""
    given = DOMAINS[auction.kind].checked(given)
    refuse(
        Problem(f"{flag_of(name)} does not apply to evaluate", "Give it to solve.")
        for name in ("backups", "rule_costs", "assess")
        if given.get(name, False) is not False
    )
    name = given.get("model") or auction.model or STOCHASTIC.name
    if model := DOMAINS[auction.kind].models_for(auction.extensions).get(name):
        options: Any = model.as_written.options
        own = {key: given[key] for key in ("base",) if key in given and hasattr(options, key)}
        if (variant := options(model=name, **own).variant(auction)).form.assigns_volume:
            if given.get("base", variant.name) != variant.name:
                warnings.warn(f"--base has no effect on the model {name}.", stacklevel=3)
            return name, variant.name
    message = f'the model "{name}" cannot price an award by volume'
    raise InputError(Problem(message, "Give --model b, r1, r2, c1, c2, m or ro."))
