"""Cost curves: one instance, solved for each value of one setting of a rule."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from formulations.errors import InputError, Problem, located, suggest
from formulations.rules import Rule, parameters, spell
from toolkit.api.instances import DOMAINS, added_rules, read_file, valid_instance
from toolkit.api.results import Result
from toolkit.api.tasks import FileContent, study_task
from toolkit.report.savings import assumed_spot_cost
from toolkit.results import ResultData, new_result
from toolkit.runtime.aliases import FilePath, Instance, OptionValue
from toolkit.runtime.catalog import Task
from toolkit.runtime.executor import JobOutcome
from toolkit.runtime.options import Options
from toolkit.runtime.plugins import Plugin, listed, load, warn_if_unused
from toolkit.runtime.run import Listener, Run
from toolkit.runtime.study import study
from toolkit.validation.rules import RuleTypes, make_rule, split_rule, without_commas
from toolkit.validation.validity import with_rules

Outcome = ResultData | Exception | None
"""What came of solving at one value. It is ``None`` if the run stopped first."""

MAX_POINTS = 1000
"""A judgement: far more than a chart can tell apart."""

_NUMBER = r"-?\d{1,15}(?:\.\d{1,15})?"
_RANGE = re.compile(rf"({_NUMBER})(?:-|\.\.)({_NUMBER})(?::({_NUMBER}))?")
_EXAMPLE = "Write it like 'winners max=4,6,8', 'winners max=1-10' or 'winners max=10-50:5'."


@dataclass(frozen=True)
class _Sweep:
    """The rule at each value of a setting, and the file's rule that these stand in for, if any."""

    setting: str
    rules: dict[float, Rule]
    replaced: Rule | None


def curve(
    instance: Instance | FilePath,
    vary: str,
    model: str | None = None,
    method: str | None = None,
    *,
    plugins: Plugin | Iterable[Plugin] = (),
    progress: Listener | None = None,
    **options: OptionValue,
) -> Result:
    """Solve an instance, or its file, for each value in ``vary``, such as ``"winners max=1-10"``.

    ``vary`` starts with a rule's name or label. If the instance has that rule, with the same
    scope, it is varied; otherwise it is added. ``plugins`` may define the rule. The other arguments
    are those of ``solve``, but the time limit is for the whole curve. Returns a result of the kind
    ``curve``, with one of its ``points`` for each value.
    """
    plugins = listed(plugins)
    valid, types = _with_types(instance, plugins)
    given: dict[str, Any] = {"model": model, "method": method, **options}
    given["rules"] = added_rules(valid, Options.of({"rules": given.get("rules")}).rules, types)
    files: dict[str, FileContent] = {}
    task = study_task(valid, given, files)
    valid, chosen = task.instance, task.options
    with located(f"--vary '{vary}'"):
        sweep = _sweep(valid, vary, types)
    for value, rule in sweep.rules.items():
        with located(f"--vary, at {sweep.setting}={value}"):
            added_rules(valid, [rule], types)
    others = tuple(rule for rule in valid.rules if rule is not sweep.replaced)
    given |= {"rules": None, "without": None}  # The varied rule may call for another method.
    tasks = [
        study_task(with_rules(valid, (*others, rule)), given, files)
        for rule in sweep.rules.values()
    ]
    warn_if_unused(plugins, tasks[0].instance)
    run = Run(chosen.time_limit, progress)
    with run.catching_interrupts():
        jobs = study(Task.solve, tasks, chosen, run, label="value", on_outcome=_refuse_bad_input)
    outcomes = [job.error or job.value for job in jobs]
    return Result(_result(valid, sweep, outcomes, chosen, run))


def _with_types(source: Instance | FilePath, plugins: list[Plugin]) -> tuple[Instance, RuleTypes]:
    if isinstance(source, FilePath):
        return read_file(source, plugins)
    instance = valid_instance(source)
    types = load(DOMAINS[instance.kind], plugins)[0]
    return instance, types | {rule.name: type(rule) for rule in instance.rules}


def _sweep(instance: Instance, text: str, types: RuleTypes) -> _Sweep:
    labels = (rule.label for rule in instance.rules if text.startswith(f"{rule.label} "))
    label = max(labels, key=len, default="")
    labelled = [rule for rule in instance.rules if label and rule.label == label]
    name, settings = split_rule(labelled[0].name + text.removeprefix(label) if labelled else text)
    if name not in types:
        known = [*types, *(rule.label for rule in instance.rules if rule.label)]
        raise InputError(Problem("there is no such rule or label", suggest(name, known)))
    numeric = {
        p.attribute for p in parameters(types[name]) if p.type in (int, float) and not p.many
    }
    lists = {key: _values(settings[key]) for key in settings if key in numeric}
    varied = [key for key in lists if len(lists[key]) > 1] or list(lists)
    if len(varied) != 1:
        message = (
            f"give values for just one of its numbers ({', '.join(sorted(numeric)) or 'none'})"
        )
        raise InputError(Problem(message, _EXAMPLE))
    (setting,) = varied
    settings = without_commas(settings, types[name], instance)

    def scope(settings: dict[str, str]) -> dict[str, set[str]]:
        return {k: set(v.split()) for k, v in settings.items() if k not in {*numeric, "label"}}

    matches = labelled or [
        rule
        for rule in instance.rules
        if rule.name == name
        and setting in rule.settings()
        and scope(rule.settings()) == scope(settings)
    ]
    if len(matches) > 1:
        remedy = "Give the one that you mean a label of its own, and name it by that."
        raise InputError(Problem(f"{len(matches)} rules of the instance fit", remedy))
    kept = matches[0].settings() if matches else {}  # its label may well state the old value
    rules = {
        value: make_rule(types, name, kept | settings | {setting: spell(value)})
        for value in lists[setting]
    }
    return _Sweep(setting, rules, matches[0] if matches else None)


def _values(text: str) -> list[float]:
    """The numbers of a list such as ``1,4-6,10-50:5``, in rising order."""
    values: set[Decimal] = set()
    for word in map(str.strip, text.split(",")):
        if span := _RANGE.fullmatch(word):
            first, last, step = map(Decimal, (span[1], span[2], span[3] or 1))
            if first > last or step <= 0:
                raise InputError(Problem(f'"{word}" does not rise', _EXAMPLE))
            if not span[3] and (first % 1 or last % 1):
                raise InputError(Problem(f'"{word}" needs a step', "Write it like 0.1-0.5:0.1."))
            count = min(math.floor((last - first) / step), MAX_POINTS) + 1
            values.update(first + n * step for n in range(count))
        elif re.fullmatch(_NUMBER, word):
            values.add(Decimal(word))
        else:
            raise InputError(Problem(f'"{word}" is no number, and no range', _EXAMPLE))
        if len(values) > MAX_POINTS:
            raise InputError(Problem(f"it has over {MAX_POINTS:,} values", "Take larger steps."))
    return [float(value) if value % 1 else int(value) for value in sorted(values)]


def _refuse_bad_input(job: JobOutcome[Any]) -> None:
    if isinstance(job.error, InputError):
        raise job.error


def _entry(value: float, outcome: Outcome) -> dict[str, Any]:
    found: Any = outcome if isinstance(outcome, ResultData) else {}
    entry = {"value": value, "status": found.get("status", "failed" if outcome else "unfinished")}
    entry |= dict.fromkeys(("cost", "carriers", "assumed_spot_cost", "reason"))
    if found.get("objective") is not None and found["kind"] == "auction":
        entry |= {"cost": found["true_cost"], "carriers": len(found["carriers"])}
        entry["assumed_spot_cost"] = assumed_spot_cost(found)
    elif found.get("objective") is not None:
        entry["cost"] = found["costs"]["total"]
    elif entry["status"] == "limit":
        entry["status"] = "unfinished"
    elif isinstance(outcome, Exception):
        entry["reason"] = str(outcome) or repr(outcome)
    elif conflict := found.get("conflict"):
        entry["reason"] = conflict[0]["message"]
    return entry | {key: found.get(key) for key in ("objective", "bound", "gap", "seconds")}


def _result(
    instance: Instance,
    sweep: _Sweep,
    outcomes: list[Outcome],
    chosen: Options,
    run: Run,
) -> ResultData:
    points = [_entry(*pair) for pair in zip(sweep.rules, outcomes, strict=True)]
    results = [outcome for outcome in outcomes if isinstance(outcome, ResultData)]
    for value, outcome in zip(sweep.rules, outcomes, strict=True):
        for text in outcome.warnings if isinstance(outcome, ResultData) else ():
            everywhere = all(text in result.warnings for result in results)
            run.warn(text if everywhere else f"At {sweep.setting}={value}: {text}")
    statuses = {point["status"].replace("unfinished", "limit") for point in points}
    order: Any = ("failed", "limit", "converged", "optimal", "infeasible")
    solved = [point for point in points if point["objective"] is not None]
    gaps = [point["gap"] for point in solved]
    rule, old = next(iter(sweep.rules.values())), sweep.replaced
    return new_result(
        "curve",
        instance.name,
        chosen,
        run,
        method=chosen.method,
        status=min(statuses, key=order.index),
        objective=min((point["objective"] for point in solved), default=None),
        gap=max(gaps) if gaps and None not in gaps else None,
        solver=results[0].solver if results else None,
        solver_version=results[0].versions["solver"] if results else None,
        currency=getattr(instance, "currency", "") or None,
        rule=rule.name,
        setting=sweep.setting,
        settings={key: text for key, text in rule.settings().items() if key != sweep.setting},
        replaces=old and str(old),
        points=points,
    )
