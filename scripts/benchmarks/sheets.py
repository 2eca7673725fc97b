"""How the time and memory of `import bids` grow with the size of the tender."""

import tempfile
from pathlib import Path

from limits import CASES, is_there
from measure import Process, figure, freightopt, main, python


def imported(lanes: int) -> Process:
    with tempfile.TemporaryDirectory() as folder:
        python(CASES / "make_tender.py", folder, lanes)
        *sheets, instance = (Path(folder, name) for name in ("lanes.csv", "bids.csv", "t.xml"))
        run = freightopt("import", "bids", *sheets, "--output", instance, "--quiet")
    if run.code:
        raise SystemExit(f"The import of {lanes:,} lanes failed.")
    figure(f"Import of {lanes:,} lanes, 20 bids each", f"{run.seconds:.1f} s, {run.memory:.0f} MiB")
    return run


def growth() -> None:
    if is_there(CASES / "make_tender.py"):
        small, large = imported(2000), imported(20_000)
        ratio = large.seconds / small.seconds
        figure("Time for ten times the lanes", f"{ratio:.1f} times", "at most 12", ratio <= 12)
        figure("Peak memory", f"{large.memory:.0f} MiB", "4 GB", large.memory * 2**20 <= 4e9)


if __name__ == "__main__":
    main(growth)
