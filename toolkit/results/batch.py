"""The result of a batch."""

from toolkit.results.common import Header, Number, Record


class Job(Record):
    file: str
    """The instance file."""
    model: str | None
    """The model."""
    method: str | None
    """The method that was asked for if the batch varies it, and otherwise the one that ran."""
    seed: int | None
    """The seed."""
    status: str
    """The status of the job's result; or ``failed``; or ``unfinished`` if the batch was stopped."""
    objective: Number | None
    """The result's objective."""
    bound: Number | None
    """The result's bound, for an auction."""
    gap: Number | None
    """The result's gap."""
    seconds: Number | None
    """The wall time of the job."""
    ran: str | None = None
    """The method that ran."""
    result: str | None = None
    """The file with the job's full result, relative to the batch's folder."""
    error: str | None = None
    """Why the job failed."""


class BatchResult(Header):
    status: str
    """``limit`` if a job is unfinished, else ``failed`` if a job failed, and otherwise ``done``."""
    varied: list[str]
    """The keywords of the options that were varied."""
    solved: int
    """The number of jobs that this run took up, because the folder had no result for them."""
    jobs: list[Job]
    """Every job. Each also has a key for each varied option, and ``cost_NAME`` for each of its
    ``costs``."""
