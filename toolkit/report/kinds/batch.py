"""A batch: one row for each job."""

from collections import Counter

from toolkit.output.tables import Table
from toolkit.report.description import Chart, Listing, Section
from toolkit.report.wording import counted
from toolkit.results import ResultData


def tables(result: ResultData) -> dict[str, Table]:
    return {"batch": result.jobs}


def section(result: ResultData) -> Section:
    counts = Counter(job["status"] for job in result.jobs)
    tally = ", ".join(f"{count:,} {status}" for status, count in counts.items())
    found = Section("Batch", f"{counted(len(result.jobs), 'job')}: {tally}.")
    if earlier := len(result.jobs) - result.solved:
        found.verdict += f" {earlier:,} {'was' if earlier == 1 else 'were'} already solved."
    keys = ["file", "model", *result.varied, "status", "objective", "gap", "seconds"]
    details = {key: key for job in result.jobs for key in job}
    found.listings = [Listing("Jobs", result.jobs, {key: key for key in keys}, details, brief=40)]
    failures = Counter((job["file"], job["error"]) for job in result.jobs if job.get("error"))
    for (file, error), count in failures.most_common():
        found.notes.append(f"{count} failed on {file}: {error.splitlines()[0]}")
    return found


def charts(result: ResultData) -> list[Chart]:
    return []
