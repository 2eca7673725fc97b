"""The result of a batch."""

from toolkit.results.common import Header, Number, Record


class Job(Record):
    """It also has a key for each varied option, and ``cost_NAME`` for each of its costs."""

    file: str
    model: str | None
    method: str | None
    seed: int | None
    status: str
    objective: Number | None
    bound: Number | None
    gap: Number | None
    seconds: Number | None
    ran: str | None = None
    result: str | None = None
    error: str | None = None


class BatchResult(Header):
    varied: list[str]
    solved: int
    jobs: list[Job]
