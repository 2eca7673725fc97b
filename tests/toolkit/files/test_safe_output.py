"""Saving while another run saves in the same folder, and writing where there is no room."""

import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import openpyxl
import pytest

import toolkit
from toolkit.output.staging import locked

ROOT = Path(__file__).parents[3]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and RLIMIT_FSIZE")

# It pauses once it has read what the folder holds, so that without a lock the runs would overlap.
SAVER = """
import sys, time, toolkit
from toolkit.report import folder

result, write = toolkit.read_result(sys.argv[1]), folder.write_folder
folder.write_folder = lambda *given, **more: (time.sleep(0.3), write(*given, **more))[1]
print("ready", flush=True)
sys.stdin.read()
toolkit.save(result, sys.argv[2])
"""

# It writes a workbook under ever larger limits on the size of a file, until there is room.
SQUEEZER = """
import gc, resource, sys, toolkit
from pathlib import Path
from toolkit.output.xlsx import write_workbook

sheets = {name: [("n", "text"), *((n, "word") for n in range(150))] for name in "ab"}
for limit in range(1, 10**6, 397):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    try:
        write_workbook(Path("new/book.xlsx"), sheets)
        break
    except toolkit.InputError as error:
        assert "File too large" in str(error), error
    gc.collect()
    assert [file.name for file in Path().rglob("*")] == ["tmp"]
"""


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_two_processes_that_save_at_once_leave_the_files_of_one(instances, tmp_path):
    auction = toolkit.read(instances / "three-lanes.xml")
    award = toolkit.solve(auction)
    alone = [tmp_path / "award", tmp_path / "risk"]
    toolkit.save(award, alone[0])
    toolkit.save(toolkit.evaluate(auction, [award], scenarios=5), alone[1])
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": ROOT}
    command = [sys.executable, "-c", SAVER]
    with (
        subprocess.Popen([*command, alone[0], tmp_path / "out"], **pipes) as one,
        subprocess.Popen([*command, alone[1], tmp_path / "out"], **pipes) as other,
    ):
        assert one.stdout.readline() and other.stdout.readline()
        one.stdin.close()
        other.stdin.close()
    assert (one.returncode, other.returncode) == (0, 0)
    assert contents(tmp_path / "out") in map(contents, alone)


def test_a_run_that_waits_outlives_the_failure_of_the_one_that_made_the_folder(tmp_path):
    folder = tmp_path / "new" / "out"

    def second():
        with locked(folder):
            (folder / "file").touch()

    waiting = threading.Thread(target=second)
    with pytest.raises(ZeroDivisionError), locked(folder):
        waiting.start()
        waiting.join(0.1)
        assert waiting.is_alive()
        raise ZeroDivisionError
    waiting.join()
    assert contents(folder) == {"file": b""}


@pytest.fixture
def python(instances, tmp_path):
    """Runs Python in a folder that holds its temporary files too. ``room`` limits a file's size."""
    (tmp_path / "tmp").mkdir()
    environment = os.environ | {"TMPDIR": str(tmp_path / "tmp"), "PYTHONPATH": str(ROOT)}

    def run(*words, room=None, stdout=subprocess.PIPE, stderr=subprocess.PIPE):
        import resource

        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

        return subprocess.run(
            [sys.executable, "-B", *words],
            cwd=tmp_path,
            env=environment,
            stdout=stdout,
            stderr=stderr,
            text=True,
            preexec_fn=limit if room else None,
        )

    return run


@pytest.fixture
def command(python, instances, tmp_path):
    shutil.copy(instances / "three-lanes.xml", tmp_path / "a.xml")
    toolkit.save(toolkit.solve(tmp_path / "a.xml"), tmp_path / "award")
    return lambda words, **more: python("-m", "toolkit", *words.split(), **more)


@linux_only
@pytest.mark.parametrize(
    "words", ["solve a.xml --quiet --json", "compare award award", "schema auction", "--help"]
)
@pytest.mark.slow
def test_printing_to_a_full_device_gives_one_sentence(command, words):
    with Path("/dev/full").open("w") as full:
        ran = command(words, stdout=full)
    (said,) = ran.stderr.splitlines()
    assert said.startswith("error: standard output: cannot write there: No space left on device.")
    assert ran.returncode == 2


@linux_only
def test_a_failure_to_print_does_not_hide_a_failure_to_save(command):
    with Path("/dev/full").open("w") as full:
        ran = command("compare award award --json --output out", stdout=full, room=200)
    assert [line.split(": ")[1] for line in ran.stderr.splitlines()] == ["out", "standard output"]


@linux_only
def test_messages_to_a_full_device_do_not_cost_the_result(command, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "results.csv").write_text("This is in the way, which gives a warning.")
    with Path("/dev/full").open("w") as full:
        ran = command("compare award award --json --output out", stderr=full)
    assert (ran.returncode, ran.stdout) == (0, toolkit.read_result(tmp_path / "out").to_json())


@linux_only
@pytest.mark.parametrize(
    ("words", "room", "place", "rescued"),
    [
        ("compare award award --output new/out --workbook", 200, "new/out", False),
        ("compare award award --output out --workbook", 3000, "out", True),
        ("compare award award --output out --page", 3000, "out", True),
        ("report award --output new/a.xlsx", 1000, "new/a.xlsx", False),
        ("report award --output a.png", 1000, "a.png", False),
        ("letters a.xml award --output out", 1000, "out", False),
    ],
)
@pytest.mark.slow
def test_a_full_disk_gives_one_sentence_and_no_litter(
    command, tmp_path, words, room, place, rescued
):
    before = set(tmp_path.rglob("*"))
    ran = command(f"{words} --quiet", room=room)
    (said,) = ran.stderr.splitlines()
    assert said.startswith(f"error: {place}: cannot write there: File too large")
    assert (ran.returncode, "out.new" in said) == (2, rescued)
    if rescued:
        assert toolkit.read_result(tmp_path / "out.new").kind == "comparison"
        shutil.rmtree(tmp_path / "out.new")
    assert set(tmp_path.rglob("*")) == before


@linux_only
def test_a_workbook_is_whole_or_absent_wherever_the_room_ends(python, tmp_path):
    ran = python("-c", SQUEEZER)
    assert (ran.returncode, ran.stderr) == (0, "")
    book = openpyxl.load_workbook(tmp_path / "new" / "book.xlsx")
    assert [sheet.max_row for sheet in book] == [151, 151]
