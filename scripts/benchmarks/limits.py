"""How far the command overruns --time-limit on large inputs, with its printing and saving."""

import json
from pathlib import Path

from support.inputs import five_rules, made, network
from support.measure import figure, freightopt, main

LIMITS = (5, 30)


def overruns(name: str, instance: Path) -> None:
    """The time of `check` stands for starting Python and reading the file."""
    reading = freightopt("check", instance, "--quiet").seconds
    for limit in LIMITS:
        output = instance.with_name(f"{instance.stem}-{limit}")
        run = freightopt("solve", instance, "--time-limit", limit, "--output", output, "--quiet")
        overrun, allowed = run.seconds - reading - limit, max(2, limit / 10)
        solving = json.loads((output / "result.json").read_bytes())["seconds"]
        measured = (
            f"{overrun:+.1f} s, of which {solving - limit:+.1f} s in the solve; "
            f"{reading:.1f} s of reading; exit {run.code}"
        )
        met = overrun <= allowed and run.code in (0, 4)
        figure(f"{name}, over a limit of {limit} s", measured, f"at most {allowed:g} s", met)


def compile_kernels(instance: Path) -> None:
    """Numba compiles once after an install, and that is not what is measured here."""
    freightopt("solve", instance, "--max-loadings", 10, "--quiet")


def grid() -> None:
    compile_kernels(instance := made("make_grid.py", 20, 40, 40, 0.1))
    overruns("Grid city", instance)


def anaheim() -> None:
    compile_kernels(instance := network("Anaheim"))
    overruns("Anaheim", instance)


def tender() -> None:
    overruns("Large tender with five rules", five_rules())


if __name__ == "__main__":
    main(grid, anaheim, tender)
