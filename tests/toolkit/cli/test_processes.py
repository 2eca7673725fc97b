"""The command as a real process: signals, pipes, and the folders around it."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import toolkit
from toolkit.cli import COMMANDS, IMPORTS

ROOT = Path(__file__).parents[3]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and permissions")

FILES = {
    "cover.txt": "1 1 1 1 1",
    "bids.csv": "Lane,Volume,Carrier,Rate\nA,10,Acme,100\n",
    "net.tntp": "<END OF METADATA>\n1 2 1000 1 10 0.15 4 ;\n",
    "trips.tntp": "<END OF METADATA>\nOrigin 1\n2 : 100;\n",
    "gmns/node.csv": "node_id,zone_id,x_coord,y_coord\n1,1,0,0\n2,2,1,0\n",
    "gmns/link.csv": "link_id,from_node_id,to_node_id,length,free_speed,capacity\na,1,2,1,60,900\n",
    "gmns/demand.csv": "o_zone_id,d_zone_id,volume\n1,2,100\n",
}
LINES = [
    "solve three-lanes.xml",
    "solve two-roads.xml --model load --method ipopt",
    "solve three-lanes.xml --solver appsi_highs",
    "check three-lanes.xml",
    "export three-lanes.xml --output model.lp",
    "evaluate three-lanes.xml saved --scenarios 20",
    "curve three-lanes.xml --vary 'winners max=1-2'",
    "letters three-lanes.xml saved --output letters",
    "compare saved saved",
    "report saved --output book.xlsx",
    "schema batch",
    "generate robust --lanes 3 --output made.xml",
    "policy two-roads.xml --model due --ban bridge",
    "batch three-lanes.xml --output study --jobs 1",
    "models",
    "examples",
    "import bids bids.csv --output bids.xml",
    "import orlib cover.txt --output cover.xml",
    "import tntp net.tntp trips.tntp --output net.xml",
    "import gmns gmns --output gmns.xml",
]

# It tells its process id, and waits in the phase named in the file "phase" until "go" exists.
WAITER = """
import os, pathlib, time
from formulations.auction import AuctionRule
from toolkit.report import folder

def wait(phase):
    if pathlib.Path("phase").read_text() == phase:
        pathlib.Path(f"pid-{os.getpid()}").touch()
        while not pathlib.Path("go").exists():
            time.sleep(0.02)

class Waiter(AuctionRule):
    name = "waiter"
    stage = "award"

    def rows(self, auction, model):
        wait("solving")
        return ()

write_csv = folder.write_csv
folder.write_csv = lambda *arguments: (wait("writing"), write_csv(*arguments))
wait("reading")
"""
WAITING = "three-lanes.xml --plugin waiter.py --rule waiter --output out --json"


@pytest.fixture
def start(instances, tmp_path):
    """Starts the command in a folder of inputs, with a folder of its own for temporary files."""
    for name in ("three-lanes.xml", "two-roads.xml"):
        shutil.copy(instances / name, tmp_path)
    for folder in ("gmns", "tmp"):
        (tmp_path / folder).mkdir()
    for name, text in (FILES | {"waiter.py": WAITER}).items():
        (tmp_path / name).write_text(text)
    children = []

    def call(line, env=None, **settings):
        env = os.environ | {"PYTHONPATH": str(ROOT), "TMPDIR": str(tmp_path / "tmp")} | (env or {})
        command = [sys.executable, "-m", "toolkit", *shlex.split(line)]
        children.append(subprocess.Popen(command, cwd=tmp_path, env=env, **PIPES | settings))
        return children[-1]

    yield call
    for child in children:
        with child:
            child.kill()


def finish(child, code=0):
    out, err = child.communicate(timeout=300)
    assert (child.returncode, "Traceback" in err) == (code, False), err
    return out, err


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def waiting(folder, count=1):
    until(lambda: len(list(folder.glob("pid-*"))) >= count)
    return [int(file.name[4:]) for file in folder.glob("pid-*")]


def is_gone(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], **PIPES).stdout.strip()
    return state[:1] in ("", "Z")


def leftovers(folder):
    return [*folder.rglob(".freightopt-*"), *(folder / "tmp").iterdir()]


def test_every_command_is_tried():
    tried = {word for line in LINES for word in line.split()[:2]}
    assert tried >= {*COMMANDS, *IMPORTS}


@pytest.mark.parametrize("line", LINES)
@pytest.mark.slow
def test_a_command_runs_to_its_end(cli, start, instances, tmp_path, line):
    toolkit.save(toolkit.solve(instances / "three-lanes.xml"), tmp_path / "saved")
    assert finish(start(line))[0].strip()
    words = cli(*line.split()[:2], "--help").out.split()
    if flags := [flag for flag in ("--verbose", "--json") if flag in words]:
        out, _ = finish(start(" ".join([line, *flags])))
        assert json.loads(out) if "--json" in flags else out.strip()
    assert leftovers(tmp_path) == []


@posix
@pytest.mark.parametrize("phase", ["reading", "solving", "writing"])
@pytest.mark.slow
def test_termination_acts_like_ctrl_c(start, tmp_path, phase):
    (tmp_path / "phase").write_text(phase)
    child = start(f"solve {WAITING}")
    waiting(tmp_path)
    child.terminate()
    time.sleep(0.2)
    (tmp_path / "go").touch()
    out, err = finish(child, 0 if phase == "writing" else 4)
    if phase == "reading":
        assert (out, err.splitlines()[-1]) == ("", "Stopped.")
    else:
        assert toolkit.read_result(tmp_path / "out") == json.loads(out)
    assert leftovers(tmp_path) == []


@posix
@pytest.mark.slow
def test_a_second_termination_leaves_nothing_half_written(start, tmp_path):
    (tmp_path / "phase").write_text("writing")
    child = start(f"solve {WAITING}")
    waiting(tmp_path)
    until(lambda: child.terminate() or time.sleep(0.6) or child.poll() is not None)
    assert json.loads(finish(child, 4)[0])["status"] == "optimal"
    assert list((tmp_path / "out").iterdir()) == []


@posix
@pytest.mark.parametrize("number", [signal.SIGTERM, getattr(signal, "SIGKILL", None)])
@pytest.mark.slow
def test_workers_end_with_the_command(start, tmp_path, number):
    (tmp_path / "phase").write_text("solving")
    child = start(f"batch {WAITING} --seeds 1-2 --jobs 2")
    workers = waiting(tmp_path, 2)
    child.send_signal(number)
    if number == signal.SIGTERM:
        assert json.loads(finish(child, 4)[0])["status"] == "limit"
        assert leftovers(tmp_path) == []
    until(lambda: all(map(is_gone, workers)))


@posix
def test_a_signal_to_the_whole_group_fails_no_job_that_is_starting(start, tmp_path):
    child = start(
        "batch three-lanes.xml --seeds 1-99 --jobs 2 --output out --json", process_group=0
    )
    until(lambda: leftovers(tmp_path))  # the workers' scratch folder comes just before them
    time.sleep(0.15)
    os.killpg(child.pid, signal.SIGTERM)
    out, err = finish(child, 4)
    assert "failed" not in out and "leaked" not in err


def test_progress_shows_in_a_step_that_reports_none(start, tmp_path):
    (tmp_path / "phase").write_text("reading")
    assert start(f"solve {WAITING}").stderr.readline().endswith("s] reading three-lanes.xml\n")


@pytest.mark.slow
def test_the_users_modules_hide_none_of_ours(start, tmp_path):
    for name in ("queue", "random", "signal", "numpy", "json", "loky"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    out, err = finish(start("batch three-lanes.xml --seeds 1-2 --jobs 2 --output out"))
    assert "2 optimal" in out and "wrong module" not in err


@posix
def test_a_page_needs_no_writable_home(start, tmp_path):
    nowhere = str(tmp_path / "cover.txt" / "home")  # not even root can make this folder
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"), nowhere)
    child = start("solve three-lanes.xml --output out --page --quiet", homes | {"MPLCONFIGDIR": ""})
    assert finish(child)[1] == ""
    assert "<svg" in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert leftovers(tmp_path) == []


@pytest.mark.parametrize("line", ["models", "solve three-lanes.xml --verbose --output out"])
@pytest.mark.slow
def test_a_closed_pipe_loses_nothing(start, tmp_path, line):
    reader, writer = os.pipe()
    os.close(reader)
    if line == "models":
        assert finish(start(line, stdout=writer))[1] == ""
    else:
        assert start(line, stdout=writer, stderr=writer).wait(300) == 0
        assert toolkit.read_result(tmp_path / "out").status == "optimal"
    os.close(writer)


@pytest.mark.slow
def test_no_name_drives_the_terminal(start, tmp_path):
    marks = "\u202e\u2066\u200f\x9b"
    text = (tmp_path / "three-lanes.xml").read_text("utf-8")
    text = text.replace('<carrier id="', f'<carrier id="{marks}')
    (tmp_path / f"{marks}.xml").write_text(text, "utf-8")
    (tmp_path / "phase").touch()
    for line, code in [
        (f"solve {marks}.xml --plugin waiter.py", 0),  # it warns that the plug-in is unused
        (f"solve {marks}.xml --solver-option \x1b[2J{marks}", 2),
        (f"check {marks}.xml --without \x1b[2J{marks} --debug", 2),
    ]:
        child = start(line, {"PYTHONIOENCODING": "utf-8"}, encoding="utf-8")
        out, err = child.communicate(timeout=300)
        assert child.returncode == code
        assert "\\u202e" in err and set(out + err).isdisjoint(f"\x1b{marks}")
