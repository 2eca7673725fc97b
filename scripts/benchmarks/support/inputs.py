"""The instances that the benchmarks solve. Those that are made here last until the script ends."""

import os
import tempfile
from functools import cache
from pathlib import Path

from support.measure import Process, freightopt, needed, python

ROOT = Path(__file__).resolve().parents[3]
INSTANCES = ROOT / "instances"
DATA = Path(os.environ.get("FREIGHTOPT_DATA", ROOT.parent / "shared" / "data"))
"""Public data, in the folders orlib, tntp and gmns."""
CASES = Path(os.environ.get("FREIGHTOPT_CASES", ROOT.parent / "shared" / "cases"))
"""The makers of large inputs."""

_SCRATCH = tempfile.TemporaryDirectory()
FOLDER = Path(_SCRATCH.name)


def imported(instance: Path, *arguments: object) -> Process:
    run = freightopt("import", *arguments, "--output", instance, "--quiet")
    if run.code:
        raise SystemExit(f"The import of {arguments[1]} failed.")
    return run


def tntp(name: str) -> list[Path]:
    return [needed(DATA / "tntp" / f"{name}_{part}.tntp") for part in ("net", "trips")]


def network(name: str, *settings: object) -> Path:
    """A public network, imported with these settings."""
    gmns = DATA / "gmns" / name
    source = ["gmns", gmns] if gmns.is_dir() else ["tntp", *tntp(name)]
    imported(instance := FOLDER / "network.xml", *source, *settings)
    return instance


def made(maker: str, *size: object) -> Path:
    """The instance that one of the makers prints."""
    (instance := FOLDER / "made.xml").write_text(python(needed(CASES / maker), *size).output)
    return instance


@cache
def imported_tender(lanes: int) -> tuple[Path, Process]:
    sheets, instance = FOLDER / str(lanes), FOLDER / f"{lanes}.xml"
    python(needed(CASES / "make_tender.py"), sheets, lanes)
    return instance, imported(instance, "bids", sheets / "lanes.csv", sheets / "bids.csv")


def tender(rules: str = "") -> Path:
    """2,000 lanes and 40,300 bids, with this ``<rules>`` element."""
    path, text = FOLDER / "tender.xml", imported_tender(2000)[0].read_text("utf-8")
    path.write_text(text.replace("<robust", f"{rules}<robust"), "utf-8")
    return path


def five_rules() -> Path:
    return tender(needed(CASES / "tender-rules.xml").read_text("utf-8"))
