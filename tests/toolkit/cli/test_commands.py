import json
import os
import re
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

import toolkit
from toolkit.cli import run, solve


@pytest.fixture(scope="module")
def hard(tmp_path_factory):
    path = tmp_path_factory.mktemp("hard") / "hard.xml"
    toolkit.write(toolkit.generate("robust", lanes=120, carriers=15), path)
    return path


def test_the_summary_shows_the_award_and_its_proof(cli, instances):
    ran = cli("solve", instances / "three-lanes.xml")
    assert (ran.code, ran.err) == (0, "")
    for words in ("by carrier", "by lane", "Shipping", "Spot", "129.5", "optimal", "Bound", "Gap"):
        assert words in ran.out


def test_json_has_the_promised_keys(cli, instances):
    ran = cli("solve", instances / "three-lanes.xml", "--json", "--verbose", "--model", "r1")
    promised = "format model method status objective gap seconds seed versions bound awards costs"
    assert set(promised.split()) <= ran.json.keys()
    assert "HiGHS" in ran.err


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--model", "c3"], "no auction model"),
        (["--method", "p7"], "no method"),
        (["--solver", "no_such_solver"], "no solver"),
        (["--solver", "baron"], "not installed"),
        (["--solver-option", "mip_gapp=1"], "mip_gapp"),
        (["--solver-option", "threads"], "KEY=VALUE"),
        (["--gap", "-1"], "at least 0"),
        (["--time-limit", "nan"], "finite"),
        (["--without", "winers"], 'Did you mean "winners"'),
        (["--gamma", "1"], "--model ro"),
        (["--loading", "taylor"], "does not apply"),
    ],
)
def test_bad_usage_is_exit_2(cli, instances, flags, said):
    ran = cli("solve", instances / "three-lanes.xml", *flags)
    assert (ran.code, ran.out) == (2, "")
    assert said in ran.err


def test_solver_options_may_differ_between_solves(instances):
    auction = toolkit.read(instances / "three-lanes.xml")
    for threads in (1, 2):
        assert toolkit.solve(auction, "r1", solver_options={"threads": threads}).status == "optimal"


@pytest.mark.parametrize("model", ["c2", "scp"])
@pytest.mark.parametrize("limit", [0, 1])
def test_a_time_limit_keeps_the_best_award(cli, hard, tmp_path, model, limit):
    ran = cli(
        "solve", hard, "--model", model, "--without", "winners", "--time-limit", limit,
        "--json", "--output", tmp_path,
    )  # fmt: skip
    result = ran.json
    assert ran.code == {"limit": 4, "optimal": 0}[result["status"]]
    assert ran.code == 4 or (model, limit) == ("scp", 1)
    assert result["objective"] == pytest.approx(sum(result["costs"].values()))
    assert (result["bound"] or 0) <= result["objective"]
    assert json.loads((tmp_path / "result.json").read_text()) == result


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
@pytest.mark.parametrize("method", ["auto", "plain"])
@pytest.mark.slow
def test_ctrl_c_keeps_the_best_award(hard, method):
    command = [sys.executable, "-m", "toolkit", "solve", hard, "--model", "c2", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, "--method", method, "--time-limit", "120"], **pipes) as child:
        for line in child.stderr:
            if "incumbent" in line and "incumbent none" not in line:
                break
        child.send_signal(signal.SIGINT)
        result = json.loads(child.stdout.read())
    assert (child.returncode, result["status"]) == (4, "limit")
    assert result["awards"]


@pytest.mark.parametrize("command", ["solve", "export"])
def test_help_lists_each_flag_once_under_its_topic(cli, command):
    topics = dict(re.findall(r"^(\w.*):\n((?:  .*\n)+)", cli(command, "--help").out, re.MULTILINE))
    flags = {
        topic: re.findall(r"^  (--[a-z-]+)", text, re.MULTILINE) for topic, text in topics.items()
    }
    listed = [flag for group in flags.values() for flag in group]
    assert sorted(listed) == sorted(p.opts[0] for p in getattr(solve, command).params[1:])
    assert "--quiet" in flags["Output"]


def test_models_lists_every_model_method_and_rule(cli):
    words = set(cli("models").out.split())
    assert words >= {
        *("scp", "b", "r1", "r2", "c1", "c2", "m", "ro", "load", "due", "mpo", "utc"),
        *("auto", "extensive", "mca", "p7", "benders", "ccg"),
        *("ipopt", "fixed-point", "annealing", "projected-gradient"),
        *("xor", "winners", "exclusive-lanes", "coverage", "carrier-volume", "truck-ban"),
    }


def test_examples_are_copied_but_never_over_a_users_changes(cli, tmp_path):
    assert "three-lanes.xml" in cli("examples").out
    assert cli("examples", tmp_path).code == cli("examples", tmp_path).code == 0
    (tmp_path / "three-lanes.xml").write_text("mine")
    assert cli("examples", tmp_path).code == 2
    assert (tmp_path / "three-lanes.xml").read_text() == "mine"


@pytest.mark.parametrize(
    "line",
    [
        "generate robust --lanes 1000000000",
        "generate robust --lanes 100000 --carriers 100",
        "generate stochastic --carriers 1000000000",
        "generate stochastic --bids 1000000000",
        "batch FILE --seeds 1-99999999999",
        "batch FILE --seeds 1-60000 --model c1,c2",
        "batch FILE --jobs 100000",
        "solve FILE --model m --method mca --samples 1000000000",
    ],
)
def test_a_size_beyond_its_limit_is_refused(cli, instances, tmp_path, line):
    words = [instances / "three-lanes.xml" if word == "FILE" else word for word in line.split()]
    ran = cli(*words, "--output", tmp_path / "out")
    assert ran.code == 2
    assert re.search(r"(at most|over) \d", ran.err)


def test_wildcards_expand_on_windows(instances, monkeypatch, capsys):
    windows = SimpleNamespace(**vars(os) | {"name": "nt"})
    monkeypatch.setattr("click.core.os", windows)
    monkeypatch.setattr("sys.argv", ["freightopt", "check", str(instances / "three-l?nes.xml")])
    assert run() == 0
    assert "three-lanes.xml is valid" in capsys.readouterr().out
