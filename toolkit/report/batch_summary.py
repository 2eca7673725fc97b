"""A batch for the terminal, and as one tidy table."""

from collections import Counter

from rich.console import Console

from toolkit.files.output import Table
from toolkit.report.terminal import say, show_table
from toolkit.results import Result


def show(result: Result, console: Console) -> None:
    counts = Counter(job["status"] for job in result.jobs)
    tally = ", ".join(f"{count:,} {status}" for status, count in counts.items())
    say(console, f"{len(result.jobs):,} jobs: {tally}", "bold")
    if earlier := len(result.jobs) - result.solved:
        say(console, f"{earlier:,} were already solved.")
    keys = list(
        dict.fromkeys(["file", "model", *result.varied, "status", "objective", "gap", "seconds"])
    )
    show_table(console, "Jobs", keys, ([job.get(key) for key in keys] for job in result.jobs))
    failures = Counter((job["file"], job["error"]) for job in result.jobs if "error" in job)
    for (file, error), count in failures.most_common(10):
        say(console, f"\n{count} failed on {file}: {error.splitlines()[0]}")


def tables(result: Result) -> dict[str, Table]:
    return {"batch": result.jobs}
