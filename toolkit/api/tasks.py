"""Makes a task of an instance and the options that a user gave, and reads every file they name."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from formulations.auction.data import Auction
from formulations.errors import Problem, refuse, suggest
from formulations.rules import Rule, contract_problems
from formulations.traffic.data import Traffic
from toolkit.api.instances import DOMAINS, added_rules
from toolkit.auction.options import SampledOptions
from toolkit.runtime.aliases import Instance
from toolkit.runtime.catalog import Method, Task
from toolkit.runtime.options import SHEET_FLAGS, Options, SheetOptions
from toolkit.traffic.options import unused_extensions, with_options
from toolkit.validation.validity import with_rules

FileContent = tuple[dict[str, Any], dict[str, Any], list[str]]
"""What a side file gives: fields of the instance, fields of the options, and warnings."""


def task_of(
    instance: Instance,
    given: Mapping[str, Any],
    method: Method | None = None,
    use: str = "",
    files: dict[str, FileContent] | None = None,
) -> Task:
    """The task for a valid instance. It has yet to be ``checked``.

    A ``method`` takes the place of the one that the options name, for the ``use`` that
    ``Domain.task`` explains. ``files`` keeps what has been read, for more tasks on this instance.
    """
    domain = DOMAINS[instance.kind]
    given = domain.checked(given)
    model = domain.model_for(instance, given.get("model"))
    instance, told = _with_the_runs_rules(instance, given), list[str]()
    if isinstance(instance, Traffic):
        instance = with_options(instance, given)
        told += unused_extensions(instance)
    if method is None:
        asked = model.method(given.get("method", ""))
        method, reason = asked.hand_over(instance, given) or (asked, "")
        if reason:
            use = f"the method {method.name} here, since {reason}"
            told += [f"The method {method.name} ran in place of {asked.name}, since {reason}."] * (
                method.name != asked.name
            )
    task = domain.task(instance, given, model, method, use)
    task = replace(task, warnings=(*told, *task.warnings))
    return _with_side_file(task, {} if files is None else files)


def study_task(
    instance: Instance,
    given: Mapping[str, Any],
    files: dict[str, FileContent] | None = None,
    method: Method | None = None,
) -> Task:
    """The checked task of a study, whose cases can go to a scheduler whatever their method."""
    task = task_of(instance, {**given, "scheduler": None}, method, files=files).checked()
    scheduler = Options.of({"scheduler": given.get("scheduler")}).scheduler
    return replace(task, options=replace(task.options, scheduler=scheduler))


def _with_the_runs_rules(instance: Instance, given: Mapping[str, Any]) -> Instance:
    own = {rule.name: type(rule) for rule in instance.rules}
    if without := given.get("without"):
        instance = with_rules(instance, _without(instance.rules, without))
    if rules := given.get("rules"):
        types = {rule.name: rule for rule in DOMAINS[instance.kind].rules} | own
        added = added_rules(instance, rules, types)
        instance = with_rules(instance, (*instance.rules, *added))
    refuse(contract_problems(instance))
    return instance


def _without(rules: tuple[Rule, ...], names: tuple[str, ...]) -> tuple[Rule, ...]:
    known = dict.fromkeys(word for rule in rules for word in (rule.name, rule.label) if word)
    refuse(
        Problem(f'--without: the file has no rule "{name}"', suggest(name, known))
        for name in names
        if name not in known
    )
    return tuple(rule for rule in rules if rule.name not in names and rule.label not in names)


def with_solution(task: Task) -> Task:
    """The task with the content of its ``--solution``, if it has one."""
    if not (path := getattr(task.options, "solution", None)):
        return task
    from toolkit.files.solutions import read_answer

    return replace(task, options=replace(task.options, answer=read_answer(path)))


def _with_side_file(task: Task, files: dict[str, FileContent]) -> Task:
    task = with_solution(task)
    options: Any = task.options
    if not isinstance(options, SheetOptions) or not (
        path := getattr(options, options.sheet_option)
    ):
        return task
    if (key := repr([path, *(getattr(options, flag) for flag in SHEET_FLAGS)])) not in files:
        read: Any = _history if isinstance(options, SampledOptions) else _departures
        files[key] = read(path, task.instance, options)
    of_instance, of_options, warnings = files[key]
    return replace(
        task,
        instance=replace(task.instance, **of_instance),
        options=replace(options, **of_options),
        warnings=(*task.warnings, *warnings),
    )


def _history(path: Path, auction: Auction, options: SheetOptions) -> FileContent:
    """Its scenarios take the place of the auction's."""
    from toolkit.files.history import read_history
    from toolkit.files.sheets import Reading

    warnings: list[str] = []
    scenarios = read_history(path, auction, warnings.append, Reading.of(options))
    return {"scenarios": scenarios}, {}, warnings


def _departures(path: Path, instance: Traffic, options: Any) -> FileContent:
    from toolkit.files.departures import read_departures
    from toolkit.files.sheets import Reading
    from toolkit.traffic.departures import departure_problems, with_departures
    from toolkit.traffic.paths.labels import route_finder

    given = read_departures(path, instance, Reading.of(options), route_finder(instance))
    instance = with_departures(instance, given.departures)
    if given.unfinished and any(departure_problems(instance, options)):
        refuse([given.unfinished])
    facts = {"choosers": given.choosers, "has_compact_departures": given.are_compact}
    return {"departures": instance.departures}, facts, given.warnings
