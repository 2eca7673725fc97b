"""How far the command overruns --time-limit on large inputs, with its printing and saving."""

import json
import tempfile
from pathlib import Path

from measure import CASES, DATA, figure, freightopt, main, python

LIMITS = (5, 30)


def overruns(name: str, instance: Path) -> None:
    """The time of `check` stands for starting Python and reading the file."""
    reading = freightopt("check", instance, "--quiet").seconds
    for limit in LIMITS:
        output = instance.with_name(f"out-{limit}")
        run = freightopt("solve", instance, "--time-limit", limit, "--output", output, "--quiet")
        overrun, allowed = run.seconds - reading - limit, max(2, limit / 10)
        solving = json.loads((output / "result.json").read_bytes())["seconds"]
        measured = (
            f"{overrun:+.1f} s, of which {solving - limit:+.1f} s in the solve; "
            f"{reading:.1f} s of reading; exit {run.code}"
        )
        met = overrun <= allowed and run.code in (0, 4)
        figure(f"{name}, over a limit of {limit} s", measured, f"at most {allowed:g} s", met)


def is_there(path: Path) -> bool:
    if not path.exists():
        print(f"Skipped: there is no {path}")
    return path.exists()


def compile_kernels(instance: Path) -> None:
    """Numba compiles once after an install, and that is not what is measured here."""
    freightopt("solve", instance, "--max-loadings", 10, "--quiet")


def grid() -> None:
    if is_there(CASES / "make_grid.py"):
        with tempfile.TemporaryDirectory() as folder:
            instance = Path(folder, "grid.xml")
            instance.write_text(python(CASES / "make_grid.py", 20, 40, 40, 0.1).output)
            compile_kernels(instance)
            overruns("Grid city", instance)


def anaheim() -> None:
    net, trips = (DATA / "tntp" / f"Anaheim_{part}.tntp" for part in ("net", "trips"))
    if is_there(net):
        with tempfile.TemporaryDirectory() as folder:
            instance = Path(folder, "anaheim.xml")
            freightopt("import", "tntp", net, trips, "--output", instance, "--quiet")
            compile_kernels(instance)
            overruns("Anaheim", instance)


def tender() -> None:
    """2,000 lanes and 40,300 bids, under five business rules."""
    if is_there(CASES / "make_tender.py"):
        with tempfile.TemporaryDirectory() as folder:
            python(CASES / "make_tender.py", folder)
            lanes, bids, instance = (Path(folder, n) for n in ("lanes.csv", "bids.csv", "t.xml"))
            freightopt("import", "bids", lanes, bids, "--output", instance, "--quiet")
            rules = (CASES / "tender-rules.xml").read_text("utf-8").replace("</rules>", "")
            text = instance.read_text("utf-8")
            if "<rules>" not in text:
                text = text.replace("</auction>", "<rules></rules></auction>")
            instance.write_text(text.replace("<rules>", rules), "utf-8")
            overruns("Large tender", instance)


if __name__ == "__main__":
    main(grid, anaheim, tender)
