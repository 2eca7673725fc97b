"""Every importer refuses a setting of the wrong type, and warns of one that has no effect."""

import subprocess
import sys
import warnings
from functools import partial

import pandas as pd
import pytest

import toolkit
from toolkit.files.sheets import Reading

FILES = {
    "bids.csv": "Carrier,Lane,Annual Volume,Std Dev,Spot Rate,Rate,Tolls\nA,1,10,2,900,700,20\n",
    "net.tntp": "1 2 1800 9 12 ;\n",
    "trips.tntp": "Origin 1\n2 : 100;\n",
    "town/node.csv": "node_id,zone_id\n1,1\n2,2\n",
    "town/link.csv": "from_node_id,to_node_id,length,free_speed,capacity\n1,2,5,60,1800\n",
    "town/demand.csv": "o_zone_id,d_zone_id,volume\n1,2,1000\n",
}
SOLVER_OPTIONS = {
    "model": "due",
    "method": "ipopt",
    "time_limit": 5,
    "gap": 0.01,
    "solver": "ipopt",
    "solver_options": {"tol": 1e-6},
    "rules": ["truck-ban arcs=1"],
    "without": "toll",
    "jobs": 2,
    "scheduler": "tcp://scheduler.invalid:8786",
    "verbose": True,
}


@pytest.fixture
def importers(tmp_path):
    (tmp_path / "town").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return {
        "bids": partial(toolkit.import_bids, tmp_path / "bids.csv", charges="Tolls"),
        "tntp": partial(toolkit.import_tntp, tmp_path / "net.tntp", tmp_path / "trips.tntp"),
        "gmns": partial(toolkit.import_gmns, tmp_path / "town"),
    }


def run(importer, **settings):
    """The instance, and the texts of the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance, _ = importer(**settings)
    assert {warning.filename for warning in caught} <= {__file__}
    return instance, [str(warning.message) for warning in caught]


@pytest.mark.parametrize("kind", ["tntp", "gmns"])
@pytest.mark.parametrize("name", SOLVER_OPTIONS)
def test_a_solver_option_changes_nothing_and_is_warned_of(importers, kind, name):
    plain, _ = run(importers[kind])
    warning = f"--{name.replace('_', '-')} has no effect, since an import solves nothing."
    assert run(importers[kind], **{name: SOLVER_OPTIONS[name]}) == (plain, [warning])


@pytest.mark.parametrize(
    ("kind", "settings", "flag"),
    [
        ("bids", {"period": "week"}, "--period"),
        ("bids", {"spot_markup": 0.5}, "--spot-markup"),
        ("bids", {"variation": 0.3}, "--variation"),
        ("bids", {"ignore": "Tolls"}, '--ignore "Tolls"'),
        ("tntp", {"seed": 3}, "--seed"),
        ("tntp", {"reading": Reading(decimal="comma")}, "--decimal"),
        ("tntp", {"early": 0, "late": 0, "penalty": "quadratic"}, "--penalty"),
        ("tntp", {"early": 0, "late": 0, "arrival_time": 60}, "--arrival-time"),
        ("gmns", {"car_equivalents": 3}, "--car-equivalents"),
        ("gmns", {"truck_value_of_time": 2}, "--truck-value-of-time"),
        ("gmns", {"day": "sunday"}, "--day"),
    ],
)
def test_a_setting_with_no_effect_is_warned_of(importers, kind, settings, flag):
    (warning,) = run(importers[kind], **settings)[1]
    assert warning.startswith(f"{flag} has no effect, since")


def test_an_encoding_has_no_effect_on_a_frame(importers, tmp_path):
    importer = partial(toolkit.import_bids, pd.read_csv(tmp_path / "bids.csv"), charges="Tolls")
    assert run(importer, encoding="cp1251")[1] == [
        "--encoding has no effect, since no sheet is CSV."
    ]


def test_settings_that_take_effect_draw_no_warning(importers, tmp_path):
    (tmp_path / "bids.csv").write_text("Carrier,Lane,Volume,Rate,Tolls\nA,1,10,700,20\n")
    auction, warned = run(
        importers["bids"], period="week", spot_markup=0.5, variation=0.1, encoding="cp1251"
    )
    (lane,) = auction.lanes
    assert (lane.volume, lane.spot_price, lane.std_dev, warned) == (520, 1080, 52, [])
    settings = {"seed": 3, "arrival_spread": 10, "truck_share": 0.1, "car_equivalents": 3}
    assert run(importers["gmns"], reading=Reading(decimal="point"), **settings)[1] == []
    assert run(importers["tntp"], depart=(420, 480), gap=None)[1] == []


@pytest.mark.parametrize(
    ("kind", "settings", "told"),
    [
        ("bids", {"split_lanes": "no"}, "--split-lanes must be True or False"),
        ("bids", {"exchange": "EUR=1"}, "--exchange must be a"),
        ("bids", {"exchange": {"EUR": True}}, "needs a number such as 0.74"),
        ("bids", {"exchange": {"EUR": "much"}}, "needs a number such as 0.74"),
        ("bids", {"keep": 5}, "--keep"),
        ("bids", {"keep": {"tolls": None}}, "--keep must be text"),
        ("bids", {"ignore": [None]}, "--ignore must be text"),
        ("bids", {"columns": "rate=Rate"}, "--columns must be a"),
        ("bids", {"sheets": 1.5}, "--sheets must be text"),
        ("bids", {"spot_markup": "0.2"}, "--spot-markup must be a finite number"),
        ("bids", {"spot_markup": 25}, "a fraction, such as 0.25"),
        ("bids", {"variation": True}, "--variation must be a finite number"),
        ("bids", {"period": "day"}, "one of week, month, quarter, year"),
        ("bids", {"bid_sheets": True}, "the path of a file"),
        ("bids", {"carriers": "Acme"}, "needs --bid-sheets"),
        ("tntp", {"intervals": True}, "--intervals must be a whole number"),
        ("tntp", {"drop_unreachable": "no"}, "--drop-unreachable must be True or False"),
        ("tntp", {"depart": "420 480"}, "--depart must be a finite number"),
        ("tntp", {"depart": 420}, "an end that is after it"),
        ("tntp", {"gap": "small"}, "--gap must be a finite number"),
        ("tntp", {"nodes": 5}, "nodes must be the path of a file"),
        ("tntp", {"progress": "yes"}, "progress must be callable"),
        ("gmns", {"reading": "utf-8"}, "reading must be a"),
        ("gmns", {"time_unit": "hours"}, "does not apply here"),
    ],
)
def test_a_wrong_value_is_an_input_error(importers, kind, settings, told):
    with pytest.raises(toolkit.InputError, match=told):
        importers[kind](**settings)


@pytest.mark.parametrize("settings", [{"decimal": ","}, {"encoding": True}, {"columns": ["rate"]}])
def test_a_reading_checks_itself(settings):
    with pytest.raises(toolkit.InputError, match="must be"):
        Reading(**settings)


@pytest.mark.parametrize("kind", ["bids", "tntp", "gmns"])
def test_the_help_of_an_import_loads_no_reader(kind):
    code = f"import sys, toolkit.cli; toolkit.cli.run(['import', '{kind}', '--help'])"
    output = subprocess.check_output([sys.executable, "-c", f"{code}; print(*sys.modules)"])
    assert b"--decimal" in output
    assert {b"pydantic", b"toolkit.files.sheets"}.isdisjoint(output.split())
