"""Real results against their typed definitions, and against the schema by a second library."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from jsonschema import Draft202012Validator
from lxml import html

import toolkit
from toolkit.api.results import Result
from toolkit.results import KINDS, has_answer
from toolkit.results.validation import RECORDS, faults, model_of, schema

FIXTURES = Path(__file__).parents[2] / "fixtures" / "version-1"
QUICK = {"steps": 2, "jobs": 1}
RUNS = [
    *(("three-lanes", model, {}) for model in ("scp", "b", "r1", "r2", "c1", "c2", "ro")),
    ("three-lanes", "ro", {"method": "ccg", "robust_set": "budget", "gamma": 1}),
    ("three-lanes", "m", {"method": "mca", "samples": 2, "jobs": 1}),
    ("three-lanes", "m", {"scenarios": 9, "assess": True, "samples": 2, "test_scenarios": 9}),
    ("three-lanes", "r2", {"backups": 1, "rules": ["winner-fee amount=1"]}),
    ("two-roads", "load", {"loading": "taylor"}),
    ("two-roads", "due", {"dispersion": 2, "link_model": "queue", **QUICK}),
    ("two-roads", "due", {"method": "ipopt", **QUICK}),
    ("two-roads", "mpo", {"starts": 1, **QUICK}),
    ("two-roads", "utc", {"starts": 1, **QUICK}),
    ("two-roads", "due", {"method": "ipopt", "time_limit": 0}),
]


def assert_defined(result):
    document = result.to_dict()
    assert list(faults(result)) == []
    Draft202012Validator(schema(result.kind)).validate(document)
    if result.kind == "batch":  # its other columns are named after options and costs
        for job in document["jobs"]:
            for key in [k for k in job if k.startswith("cost_") or k in result.varied]:
                if key not in ("model", "method", "seed", "gap"):
                    del job[key]
    always, solved = map(model_of, RECORDS[result.kind])
    definition = solved if has_answer(result) else always
    definition.model_validate(document, extra="forbid")


@pytest.mark.parametrize(("file", "model", "options"), RUNS)
def test_every_model_gives_only_defined_keys(instances, file, model, options):
    assert_defined(toolkit.solve(instances / f"{file}.xml", model, **options))


def test_a_built_model_gives_only_defined_keys(instances):
    result = toolkit.solve(toolkit.build(instances / "two-roads.xml", "load", steps=1))
    assert {"reloaded", "model_objective"} <= result.keys()
    assert_defined(result)


def test_every_kind_gives_only_defined_keys(instances, results, tmp_path):
    batch = toolkit.batch([instances / "three-lanes.xml"], tmp_path, {"gap": [0, 0.1]}, jobs=1)
    traffic = toolkit.compare([results["load"], results["due"]])
    curve = toolkit.curve(instances / "three-lanes.xml", "winners max=1,2")
    released = (toolkit.read_result(FIXTURES / f"{kind}.json") for kind in KINDS)
    for result in (*results.values(), batch, traffic, curve, *released):
        assert_defined(result)


@pytest.mark.parametrize("kind", KINDS)
def test_the_published_schema_refuses_a_missing_key_and_lets_a_new_one_through(cli, kind):
    published = cli("schema", kind).json
    Draft202012Validator.check_schema(published)
    validator = Draft202012Validator(published)
    document = json.loads((FIXTURES / f"{kind}.json").read_text()) | {"later": [1]}
    assert (validator.is_valid(document), list(faults(document))) == (True, [])
    del document["seconds"]
    assert not validator.is_valid(document)
    assert list(faults(document)) == ['"seconds" is missing']


def test_a_summary_loads_neither_charts_nor_definitions(instances, tmp_path):
    arguments = ["solve", instances / "three-lanes.xml", "--output", tmp_path]
    command = [sys.executable, "-X", "importtime", "-m", "toolkit", *arguments]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    modules = {line.split("|")[-1].strip() for line in loaded.splitlines()}
    assert "rich" in modules
    assert not modules & {"matplotlib", "pydantic", "jinja2"}


TERM = {"rule": "fee", "label": "Set-up", "line": 7, "settings": {"amount": "4"}, "stage": "award"}


@pytest.mark.parametrize("cost", [8.25, -8.25])
def test_cost_terms_are_shown_and_compared(results, tmp_path, cost):
    document = results["award"].to_dict() | {"cost_terms": [TERM | {"cost": cost}]}
    assert list(faults(document)) == ['its "cost_terms" do not add up to its "costs.rules"']
    document["costs"]["rules"] = cost
    assert list(faults(document)) == ['its "costs" do not add up to its "true_cost"']
    document["true_cost"] += cost
    toolkit.save(Result(document), tmp_path, workbook=True, page=True)
    words = 'Set-up (fee amount="4")'
    (row,) = csv.DictReader((tmp_path / "cost_terms.csv").read_text().splitlines())
    assert (row["settings"], float(row["cost"])) == (words, cost)
    book = openpyxl.load_workbook(tmp_path / "result.xlsx")
    assert (dict(book["Costs"].values)["rules"], book["Cost terms"].max_row) == (cost, 2)
    page = html.parse(tmp_path / "report.html")
    assert words in page.getroot().text_content()
    assert "Rules" in {element.text for element in page.iter("text")}
    for pair, change in (
        ([results["award"], document], cost),
        ([document, results["award"]], -cost),
    ):
        changes = {c["item"]: c["change"] for c in toolkit.compare(pair).changes[0]["costs"]}
        assert changes == {"shipping": 0, "spot": 0, "penalty": 0, "rules": change, "total": change}


def test_an_evaluation_tabulates_its_cost_terms(results, tmp_path):
    document = results["risk"].to_dict()
    document["evaluations"][1]["cost_terms"] = [TERM | {"cost": 8.25}]
    assert_defined(Result(document))
    toolkit.save(Result(document), tmp_path, page=True)
    (row,) = csv.DictReader((tmp_path / "cost_terms.csv").read_text().splitlines())
    assert (row["award"], row["cost"]) == ("other", "8.25")
    assert "Set-up" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_plugins_cost_term_is_defined_and_printed(cli, instances):
    file, plugin = instances / "two-lanes-carbon.xml", instances / "carbon_price.py"
    auction = toolkit.read(file, [plugin])
    result = toolkit.solve(auction)
    assert_defined(result)
    assert_defined(toolkit.evaluate(auction, [result], scenarios=5))
    costs = cli("solve", file, "--plugin", plugin).out.partition("\nRules ")[2]
    assert all((term["label"] or term["words"][:-1]) in costs for term in result.cost_terms)
