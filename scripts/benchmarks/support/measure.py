"""What the benchmark scripts share: timing, peak memory, and one way to print a figure."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

Value = TypeVar("Value")

_RSS_PER_MIB = 2**20 if sys.platform == "darwin" else 2**10
_LAUNCHER = Path(__file__).with_name("launcher.py")


def timed(work: Callable[[], Value], repeats: int = 1) -> tuple[float, Value]:
    """The least wall time of ``repeats`` calls, and the last value."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - start)
    return min(times), value


def peak_memory() -> float:
    """This process's peak so far, in MiB."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _RSS_PER_MIB


@dataclass(frozen=True)
class Process:
    seconds: float
    memory: float
    code: int
    output: str

    @property
    def result(self) -> dict[str, Any]:
        return json.loads(self.output)


def python(*arguments: object) -> Process:
    """Run Python in a process of its own, and measure it from start to exit."""
    with tempfile.NamedTemporaryFile() as report, tempfile.TemporaryFile("w+") as output:
        command = sys.executable, _LAUNCHER, report.name, sys.executable, *arguments
        subprocess.run(list(map(str, command)), stdout=output, check=True)
        seconds, memory, code = json.load(report)
        output.seek(0)
        return Process(seconds, memory / _RSS_PER_MIB, code, output.read())


def freightopt(*arguments: object) -> Process:
    return python("-m", "toolkit", *arguments)


def solve(*arguments: object) -> Process:
    return freightopt("solve", *arguments, "--json", "--quiet")


class Absent(Exception):
    """A part needs a file that is not there, so it is skipped."""


def needed(path: Path) -> Path:
    if not path.exists():
        raise Absent(path)
    return path


def figure(name: str, measured: str, target: str = "", met: bool | None = None) -> None:
    """Print one figure, with its target and whether it was met."""
    verdict = "" if met is None else "; met" if met else "; MISSED"
    print(f"{name}: {measured}" + (f"  [target {target}{verdict}]" if target else ""), flush=True)


def main(*parts: Callable[[], None]) -> None:
    """Run the parts named on the command line, or all of them."""
    named = {part.__name__: part for part in parts}
    if unknown := set(sys.argv[1:]) - named.keys():
        sys.exit(f"No part {', '.join(unknown)}. Choose from: {', '.join(named)}")
    for name in sys.argv[1:] or named:
        print(f"\n## {Path(sys.argv[0]).stem} {name}", flush=True)
        try:
            named[name]()
        except Absent as absent:
            print(f"Skipped: there is no {absent}")
    print(f"Peak memory of this script: {peak_memory():.0f} MiB")
