from dataclasses import replace

import pytest

import toolkit
from formulations.auction.rules import CarrierVolume

HEAD = "from formulations.auction import AuctionRule\nclass Mine(AuctionRule):\n"
NAMED = HEAD + "  name = 'lane-cap'\n  stage = 'award'\n  most: int\n"


@pytest.mark.parametrize("model", ["b", "r2", "c1", "m", "ro"])
def test_the_example_holds_in_every_model(cli, instances, model):
    ran = cli(
        "solve", instances / "three-lanes-capped.xml", "--plugin", instances / "lane_cap.py",
        "--model", model, "--json",
    )  # fmt: skip
    lanes = [carrier["lanes"] for carrier in ran.json["carriers"]]
    assert (ran.code, set(lanes)) == (0, {1})


def test_opening_an_instance_runs_no_code(cli, instances):
    ran = cli("check", instances / "three-lanes-capped.xml")
    assert ran.code == 2
    assert "--plugin" in ran.err


def test_a_rule_can_be_left_out_by_name_or_label(instances):
    auction = toolkit.read(instances / "three-lanes-capped.xml", instances / "lane_cap.py")
    assert toolkit.solve(auction).objective > 129.5
    for word in ("lane-cap", "One lane each"):
        assert toolkit.solve(auction, without=word).objective == 129.5


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("x = (", "mine.py:1"),
        ("\nimport no_such_module", "mine.py:2"),
        ("x = 1", "defines no rule"),
        (HEAD + "  name = 'a'", "declare its stage"),
        (HEAD + "  name = 'xor'\n  stage = 'award'", "already a rule"),
        (NAMED + "  odd: dict = None", "odd must be"),
        (NAMED, "no rows method"),
        (NAMED + "  def rows(self, a, m): yield 1, m.volume", "volume"),
        (NAMED + "  def rows(self, a, m): yield m.winner['1'] <= 1", "pairs"),
        (NAMED + "  def rows(self, a, m): yield 1, m.winner['1'] ** 2 <= 1", "not linear"),
    ],
)
def test_a_faulty_plugin_is_an_input_error(cli, instances, tmp_path, source, said):
    (tmp_path / "mine.py").write_text(source)
    ran = cli("solve", instances / "three-lanes-capped.xml", "--plugin", tmp_path / "mine.py")
    assert ran.code == 2
    assert said in ran.err


def test_what_a_plugin_prints_stays_out_of_the_json(cli, instances, tmp_path):
    (tmp_path / "mine.py").write_text(
        NAMED + "  def rows(self, a, m):\n    print('hi')\n    yield 1, 0 >= 1"
    )
    ran = cli(
        "solve", instances / "three-lanes-capped.xml", "--plugin", tmp_path / "mine.py", "--json"
    )
    assert [entry["rule"] for entry in ran.json["conflict"]] == ["lane-cap"]


def test_declared_ranges_that_belie_the_rows_are_refused(instances):
    class Looser(CarrierVolume):
        def rows(self, auction, model):
            return ((key, model.volume[key] <= 2) for key in auction.bid)

    auction = replace(toolkit.read(instances / "three-lanes.xml"), rules=(Looser(max=3),))
    with pytest.raises(toolkit.InputError, match="volume_ranges"):
        toolkit.solve(auction)
