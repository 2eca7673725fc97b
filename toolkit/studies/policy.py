"""Policy studies: one traffic instance, solved under each of several bans and tolls."""

from collections.abc import Iterator
from typing import Any

from formulations.errors import InputError, Problem, refuse
from formulations.rules import Rule
from formulations.traffic.data import Traffic
from toolkit.api.instances import DOMAINS, valid_instance
from toolkit.api.results import Result
from toolkit.api.tasks import study_task
from toolkit.runtime.aliases import FilePath, Instance, OptionValue
from toolkit.runtime.catalog import Task
from toolkit.runtime.options import Options, declared
from toolkit.runtime.run import Listener, Run
from toolkit.traffic.checks import TrafficMethod
from toolkit.traffic.options import PolicyOptions
from toolkit.traffic.reach import needs_the_whole_model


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
    from toolkit.traffic.policy import ranking
    from toolkit.traffic.policy.candidates import candidates_of

    if not isinstance(traffic := valid_instance(instance), Traffic):
        raise InputError("policy ranks truck bans, so it needs a <traffic> instance")
    run = Run(Options.of({"time_limit": options.get("time_limit")}).time_limit, progress)
    asked = PolicyOptions.of({name: options.pop(name, None) for name in declared(PolicyOptions)})
    given = DOMAINS[traffic.kind].checked({"model": model, "method": method, **options})
    refuse(_given_problems(given))
    # Ipopt would take over for a small network's limits, which the engine must keep to here.
    own = DOMAINS[traffic.kind].model_for(traffic, model).method(method or "")
    is_engines = (
        isinstance(own, TrafficMethod) and own.uses_trees and given.get("loading") != "taylor"
    )
    task = study_task(traffic, given, method=own if is_engines else None)
    refuse(_model_problems(task, asked))
    for warning in task.warnings:
        run.warn(warning)
    candidates = candidates_of(task.instance, asked, _named(task.instance, asked, run))
    with run.catching_interrupts():
        return Result(ranking.policy(task, asked, candidates, run))


def _given_problems(given: dict[str, Any]) -> Iterator[Problem]:
    if given.get("departures") or given.get("trucks") in ("even", "given"):
        message = "policy needs trucks that are free to avoid a banned arc"
        yield Problem(message, "Leave out --trucks and --departures.")
    if given.get("whole_trucks") or given.get("plan_for") == "replay" or given.get("checks"):
        message = "--whole-trucks, --plan-for and --checks are for solve, not for policy"
        yield Problem(message, "Leave them out; --restarts sets the solves per case.")


def _model_problems(task: Task, asked: PolicyOptions) -> Iterator[Problem]:
    if not task.options.cars_choose:
        yield Problem("nobody reacts to a ban in load", "Use --model due, mpo or utc.")
    elif reason := needs_the_whole_model(task.instance, vars(task.options)):
        message = f"policy needs the compiled engine, which cannot run, since {reason}"
        yield Problem(message, "Solve each candidate with solve --rule, and compare the results.")
    elif not task.options.has_leader and task.method is not task.model.methods[0]:
        message = "policy solves due by --method auto, on exact loading"
        yield Problem(message, "Leave out --method and --loading.")
    elif task.options.has_leader and asked.screen:
        message = "--screen takes the sensitivities of selfish trucks, and here they have a leader"
        yield Problem(message, "Use --model due, or leave it out.")


def _named(instance: Traffic, asked: PolicyOptions, run: Run) -> dict[str, tuple[Rule, ...]]:
    """The candidates of the sheet, if there is one."""
    if not asked.candidates:
        return {}
    from toolkit.files.candidates import read_candidates
    from toolkit.files.sheets import Reading

    named, warnings = read_candidates(asked.candidates, instance, Reading.of(asked))
    for warning in warnings:
        run.warn(warning)
    return named
