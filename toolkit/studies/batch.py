"""Batches: instance files × models × option values × seeds, as one tidy table."""

import hashlib
import json
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, product
from math import inf, prod
from pathlib import Path
from typing import Any

from formulations.errors import InputError, Problem, refuse, suggest
from toolkit.api.instances import DOMAINS, read_with_rules
from toolkit.api.results import Result
from toolkit.api.tasks import FileContent, task_of
from toolkit.files.results import read_result
from toolkit.files.text import read_bytes
from toolkit.output.staging import check_target, write_text
from toolkit.results import FORMAT, ResultData
from toolkit.runtime.aliases import FilePath, OptionValue
from toolkit.runtime.catalog import Task
from toolkit.runtime.executor import JobOutcome
from toolkit.runtime.options import Options, declared
from toolkit.runtime.plugins import Plugin, fingerprint
from toolkit.runtime.run import Listener, Run
from toolkit.runtime.study import study
from toolkit.version import __version__

_COLUMNS = ("model", "method", "seed", "status", "objective", "bound", "gap", "seconds")
MAX_JOBS = 100_000
"""In one batch. A judgement: planning more takes minutes, and their table is too long to use."""


@dataclass(frozen=True)
class Job:
    file: str
    options: dict[str, Any]
    task: Task | InputError
    """Or the reason why these options do not go together on this file."""
    name: str
    """It holds a hash of all that the result depends on: the files' content and the options."""


def batch(
    files: Iterable[FilePath],
    folder: FilePath,
    vary: Mapping[str, Iterable[OptionValue]] | None = None,
    *,
    plugins: Sequence[Plugin] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Listener | None = None,
    **options: OptionValue,
) -> Result:
    """Solve each file under each combination of the values in ``vary``, such as models and seeds.

    ``vary`` maps options of ``solve`` to their values, as in ``{"seed": range(5)}``. ``options``
    hold for every job, the time limit too. The jobs run in ``jobs`` processes, or on the Dask
    cluster at ``scheduler``. Each result is saved under ``folder`` as soon as it is known, and a
    rerun solves only the jobs that have none. Returns a result of the kind ``batch``, whose
    ``jobs`` are the rows of one table.
    """
    folder, paths = Path(folder), [Path(file) for file in files]
    axes = _within_limit(len(paths), vary or {})
    where = Options.of({"jobs": jobs, "scheduler": scheduler})
    check_target(folder, folder=True)
    run = Run(None, progress)
    with run.catching_interrupts():
        planned = _plan(paths, axes, options, plugins)
        rows = {job.name: _saved_row(job, folder) for job in planned}
        waiting = list({job.name: job for job in planned if not rows[job.name]}.values())
        rows |= {job.name: _failed(job.task) for job in waiting if isinstance(job.task, InputError)}
        ready = [(job, job.task) for job in waiting if isinstance(job.task, Task)]
        _warn_once([task for _, task in ready])

        def keep(done: JobOutcome[ResultData]) -> None:
            job, _ = ready[done.index]
            if done.value is None:
                rows[job.name] = _failed(done.error)
            elif not (run.interrupted and done.value.status == "limit"):
                write_text(_place(job, folder), done.value.to_json())
                rows[job.name] = _row(job, done.value)

        study(
            _solve, [task for _, task in ready], where, run,
            label="jobs", seconds=inf, shares_time=False, on_outcome=keep,
        )  # fmt: skip
    table = [
        {"file": job.file}
        | dict.fromkeys(_COLUMNS)
        | {key: _plain(job.options.get(key)) for key in ("model", "seed", *axes)}
        | (rows[job.name] or {"status": "unfinished"})
        | ({"method": job.options.get("method")} if "method" in axes else {})
        for job in planned
    ]
    statuses = {row["status"] for row in table}
    status = "limit" if "unfinished" in statuses else "failed" if "failed" in statuses else "done"
    head = {"format": FORMAT, "kind": "batch", "status": status, "seconds": run.elapsed}
    tail = {"versions": {"toolkit": __version__}, "varied": list(axes), "solved": len(waiting)}
    return Result(head | tail | {"jobs": table})


def _within_limit(files: int, vary: Mapping[str, Iterable[Any]]) -> dict[str, Sequence[Any]]:
    axes = {key: list(islice(values, MAX_JOBS + 1)) for key, values in vary.items()}
    if files * prod(map(len, axes.values())) > MAX_JOBS:
        message = f"the files, models, values and seeds make over {MAX_JOBS:,} jobs"
        raise InputError(Problem(message, "Split the batch."))
    return dict(axes)


def _plan(
    files: list[Path],
    vary: dict[str, Sequence[Any]],
    fixed: dict[str, Any],
    plugins: Sequence[Plugin],
) -> list[Job]:
    """Each file takes the options and models of its own domain, so the two can be mixed."""
    known = {kind: declared(DOMAINS[kind].options) for kind in DOMAINS}
    always = Options.of({"rules": fixed.get("rules")}).rules
    if "rules" in vary:
        vary = vary | {"rules": [(*always, *Options.of({"rules": r}).rules) for r in vary["rules"]]}
    texts = list(dict.fromkeys(chain(always, *vary.get("rules", ()))))
    opened = {file: read_with_rules(file, plugins, texts) for file in files}
    instances = {file: instance for file, (instance, _) in opened.items()}
    names = {name for instance in instances.values() for name in known[instance.kind]}
    models = {
        name: instance.kind
        for instance in instances.values()
        for name in DOMAINS[instance.kind].models_for(getattr(instance, "extensions", ()))
    }
    axes = {key: [value] for key, value in fixed.items() if value is not None} | vary
    refuse(
        Problem(f'there is no option "{k}" here', suggest(k, names)) for k in axes if k not in names
    )
    refuse(
        Problem(f'no file can take the model "{model}"', suggest(model, models))
        for model in axes.get("model", ())
        if model not in models
    )
    code, planned = [fingerprint(plugin) for plugin in plugins], []
    for file, instance in instances.items():
        own = {key: list(values) for key, values in axes.items() if key in known[instance.kind]}
        if "model" in own:
            own["model"] = [model for model in own["model"] if models[model] == instance.kind]
        if empty := [key for key, values in own.items() if not values]:
            raise InputError(Problem(f"no {empty[0]} is given for it", "Add one.", str(file)))
        content, rules = _digest(file), dict(zip(texts, opened[file][1], strict=True))
        side_files: dict[str, FileContent] = {}
        for values in product(*own.values()):
            options = dict(zip(own, values, strict=True))
            given = DOMAINS[instance.kind].checked(options)
            if given.get("rules"):
                options["rules"] = tuple(rules[text] for text in given["rules"])
            inputs = json.dumps([content, code, given], sort_keys=True, default=_identity)
            name = f"{file.stem[:60]}-{hashlib.sha256(inputs.encode()).hexdigest()[:12]}"
            try:
                task: Task | InputError = task_of(instance, options, files=side_files)
            except InputError as error:
                task = error
            planned.append(Job(str(file), options, task, name))
    return planned


def _warn_once(tasks: list[Task]) -> None:
    """Each job's result has its own warnings. Those that hold for all jobs are the batch's too."""
    for warning in tasks[0].warnings if tasks else ():
        if all(warning in task.warnings for task in tasks):
            warnings.warn(warning, stacklevel=3)


def _digest(path: Path) -> str:
    return hashlib.sha256(read_bytes(path)).hexdigest()


def _identity(value: Any) -> Any:
    return _digest(value) if isinstance(value, Path) else _plain(value)


def _plain(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return " ".join(map(str, value))
    if hasattr(value, "tolist"):
        return value.tolist()
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _solve(task: Task, run: Run) -> ResultData:
    limit = task.options.time_limit
    return task.checked().solve(run.part(inf if limit is None else limit, ""))


def _failed(error: Exception | None) -> dict[str, Any]:
    return {"status": "failed", "error": str(error) or repr(error)}


def _place(job: Job, folder: Path) -> Path:
    return folder / "jobs" / f"{job.name}.json"


def _saved_row(job: Job, folder: Path) -> dict[str, Any] | None:
    try:
        return _row(job, read_result(_place(job, folder)))
    except InputError:
        return None


def _row(job: Job, result: ResultData) -> dict[str, Any]:
    costs = {f"cost_{name}": cost for name, cost in (result.get("costs") or {}).items()}
    rest = {"ran": result.method, "result": f"jobs/{job.name}.json"}
    return {key: result.get(key) for key in _COLUMNS} | costs | rest
