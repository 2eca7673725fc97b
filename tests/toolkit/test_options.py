"""An option is used, warned of, or refused. It is never misread, and never ignored in silence."""

from dataclasses import replace

import numpy as np
import pytest

import toolkit
from formulations.traffic import Departure
from tests.networks import one_arc
from toolkit.api.instances import DOMAINS
from toolkit.api.tasks import task_of
from toolkit.runtime.options import declared, flag_of, option_types


@pytest.fixture
def files(instances):
    return {"auction": instances / "three-lanes.xml", "traffic": instances / "two-roads.xml"}


@pytest.mark.parametrize(
    ("kind", "options", "said"),
    [
        ("traffic", {"model": "mpo", "whole_trucks": "no"}, "--whole-trucks must be True or False"),
        ("auction", {"rule_costs": "false"}, "--rule-costs must be True or False"),
        ("auction", {"model": "m", "scenarios": True}, "--scenarios must be a whole number"),
        ("auction", {"solver_options": "threads=1"}, "--solver-options must be a dictionary"),
        ("auction", {"gap": True}, "--gap must be a finite number"),
        ("auction", {"time_limit": "60"}, "--time-limit must be a finite number"),
        ("traffic", {"temperature": "hot"}, "--temperature must be a finite number"),
    ],
)
def test_a_value_of_the_wrong_type_is_an_input_error(files, kind, options, said):
    for call in (toolkit.solve, toolkit.check, toolkit.build):
        with pytest.raises(toolkit.InputError, match=said):
            call(files[kind], **options)


@pytest.mark.parametrize("domain", DOMAINS.values(), ids=DOMAINS)
def test_no_option_takes_a_value_of_no_use(domain):
    for name in declared(domain.options).keys() - {"rules"}:
        wrong = [object(), [[]]] + ["no"] * (
            option_types(domain.options)[name] in (bool, int, float)
        )
        for value in wrong:
            with pytest.raises(toolkit.InputError, match=flag_of(name)):
                domain.checked({name: value})


def test_numbers_of_numpy_are_plain_numbers(files):
    given = {"scenarios": np.int64(5), "gap": np.float32(0.5), "rule_costs": np.False_}
    assert toolkit.solve(files["auction"], "m", **given).scenarios == 5


@pytest.mark.parametrize(
    ("kind", "model", "option", "remedy"),
    [
        ("traffic", "due", {"temperature": 5}, "--model mpo"),
        ("traffic", "due", {"starts": 2}, "--model mpo or utc"),
        ("traffic", "due", {"window": 2}, "build and export"),
        ("traffic", "due", {"anchor": 1.0}, "--method fixed-point"),
        ("traffic", "due", {"solver_options": {"tol": 1}}, "--method ipopt"),
        ("traffic", "load", {"max_loadings": 3}, "--model due"),
        ("auction", "r1", {"cvar_level": 0.5}, "--model m"),
        ("auction", "ro", {"scenarios": 7}, "--model m"),
        ("auction", "m", {"samples": 3}, "without --assess"),
        ("auction", "r1", {"scheduler": "nowhere"}, "without --rule-costs"),
    ],
)
def test_an_option_that_the_method_does_not_use_runs_as_before_and_warns(
    files, kind, model, option, remedy
):
    plain, given = (toolkit.solve(files[kind], model, **more) for more in ({}, option))
    assert (given.status, given.objective) == (plain.status, plain.objective)
    (warning,) = set(given.warnings) - set(plain.warnings)
    assert warning.startswith(flag_of(next(iter(option))).removesuffix("s")) and remedy in warning


@pytest.mark.parametrize("domain", DOMAINS.values(), ids=DOMAINS)
def test_every_method_uses_each_option_or_speaks_of_it(files, domain):
    instance, samples = toolkit.read(files[domain.kind]), {int: 2, float: 0.5, bool: True}
    for model in domain.models:
        for method in model.methods:
            for name in declared(domain.options):
                hint = option_types(domain.options)[name]
                if name in method.takes or hint not in samples:
                    continue
                given = {"model": model.name, "method": method.name, name: samples[hint]}
                try:
                    told = task_of(instance, given).warnings[0]
                except toolkit.InputError as error:
                    told = str(error)
                assert told.startswith(flag_of(name))


def test_a_call_that_gives_no_result_warns_in_python(files, tmp_path):
    with pytest.warns(UserWarning, match="--starts has no effect"):
        toolkit.check(files["traffic"], starts=2)
    with pytest.warns(UserWarning, match="--starts has no effect on a built model"):
        toolkit.build(one_arc(), "mpo", steps=1, starts=2)
    with pytest.warns(UserWarning, match="--gap has no effect"):
        toolkit.export(files["auction"], tmp_path / "model.lp", gap=0.1)
    with pytest.warns(UserWarning, match="--samples has no effect"):
        toolkit.batch([files["auction"]], tmp_path, jobs=1, samples=2)


def test_a_study_and_an_evaluation_warn_too(files):
    auction = toolkit.read(files["auction"])
    for result in (
        toolkit.curve(auction, "winners max=2,3", samples=2),
        toolkit.evaluate(auction, toolkit.solve(auction), scenarios=5, samples=2),
        toolkit.solve(toolkit.build(auction), samples=2),
    ):
        assert [text for text in result.warnings if text.startswith("--samples has no effect")]


def test_a_policy_study_says_that_it_frees_the_given_trucks(files):
    roads = toolkit.read(files["traffic"])
    horizon, trips = roads.horizon, roads.demands[0].trucks
    rates = (trips / (horizon.end - horizon.start),) * horizon.intervals
    arcs = tuple(toolkit.solve(roads, "load", steps=1).paths[0]["arcs"])
    given = replace(roads, departures=(Departure(0, arcs, trucks=rates),))
    free, fixed = (toolkit.policy(each, ban="ring", steps=2, restarts=1) for each in (roads, given))
    (warning,) = set(fixed.warnings) - set(free.warnings)
    assert "given departures are not used" in warning


def test_a_side_file_is_read_once_before_a_batch_begins(files, tmp_path, monkeypatch):
    from toolkit.files import history

    (sheet := tmp_path / "past.csv").write_text("Year,1,2,3\n2024,9,8,7\n2025,12,9,11\n")
    read = history.read_history

    def once(path, *more):
        scenarios = read(path, *more)
        monkeypatch.delattr(history, "read_history")
        return scenarios

    expected = toolkit.solve(files["auction"], "m", history=sheet).objective
    monkeypatch.setattr(history, "read_history", once)
    vary, options = {"seed": [1, 2]}, {"model": "m", "history": sheet, "jobs": 1}
    jobs = toolkit.batch([files["auction"]], tmp_path / "out", vary, **options).jobs
    assert [job["objective"] for job in jobs] == [expected, expected]
