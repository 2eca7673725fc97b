"""Each damaged instance or result is read as a valid one, or refused as bad input."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import toolkit
from tests.fuzzing import fuzz, mutate
from toolkit.files.xml import validation
from toolkit.report.kinds import kind_of
from toolkit.report.terminal import show

FIXTURES = Path(__file__).parents[2] / "fixtures" / "version-1"
ODD_VALUES = (None, True, 0, -1, 0.5, 1e-320, 1e99, 10**400, "", "x", "\ud800", [], {}, [None])


def assert_valid(instance, folder):
    """A valid instance can be written, and is the same when read again."""
    toolkit.write(instance, folder / "again.xml")
    try:
        assert toolkit.read(folder / "again.xml") == instance
    except toolkit.InputError as error:
        pytest.fail(f"it was accepted, and its copy is refused: {error}")
    toolkit.check(instance)


@pytest.mark.parametrize("text", ["2 3\n1 2 3\n2 1 2\n2 2 3\n", "2 2\n5 1 1\n7 2 1 2\n"])
def test_or_library_files(tmp_path, text):
    def read(folder):
        assert_valid(toolkit.import_orlib(folder / "a.txt"), folder)

    assert fuzz({"a.txt": text}, read, tmp_path, rounds=60)


@pytest.mark.parametrize("name", ["auction.xml", "traffic.xml"])
def test_instances(tmp_path, name):
    def read(folder):
        assert_valid(toolkit.read(folder / name), folder)

    assert fuzz({name: (FIXTURES / name).read_bytes()}, read, tmp_path)


def edit_json(content, rng):
    """Most edits of bytes only break the syntax, so most of these change one value."""
    if rng.random() < 0.2:
        return mutate(content, rng)
    document = parent = json.loads(content)
    while True:
        key = rng.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
        if not (parent[key] and isinstance(parent[key], dict | list)) or rng.random() < 0.2:
            break
        parent = parent[key]
    if rng.random() < 0.25:
        del parent[key]
    else:
        parent[key] = rng.choice(ODD_VALUES)
    return json.dumps(document).encode()


@pytest.mark.parametrize(
    "kind", ["auction", "traffic", "evaluation", "comparison", "policy", "batch", "curve"]
)
def test_results(tmp_path, kind):
    sound = FIXTURES / f"{kind}.json"

    def read(folder):
        toolkit.write_report(folder / "a.json", folder / "a.xlsx")
        result = toolkit.read_result(folder / "a.json")
        show(kind_of(result).section(result))
        list(kind_of(result).charts(result))
        if kind in ("auction", "traffic"):
            both = toolkit.compare([sound, folder / "a.json"])
            show(kind_of(both).section(both))

    fuzz({"a.json": sound.read_bytes()}, read, tmp_path, rounds=15, mutate=edit_json)


@pytest.mark.filterwarnings("ignore")
def test_results_with_savings_and_a_routing_guide(tmp_path):
    plain = toolkit.read(FIXTURES.parents[2] / "instances" / "three-lanes.xml")
    auction = replace(
        plain,
        currency="EUR",
        lanes=tuple(replace(i, current_price=9, spot_assumed=i.id == "3") for i in plain.lanes),
        carriers=tuple(replace(carrier, acceptance=0.9) for carrier in plain.carriers),
    )
    award, other = toolkit.solve(auction, backups=1), toolkit.solve(auction, "ro")
    risk = toolkit.evaluate(auction, [award, other], scenarios=5)

    def read(folder):
        files = [folder / "award.json", other, folder / "risk.json"]
        for result in (toolkit.compare(files), *map(toolkit.read_result, files[::2])):
            show(kind_of(result).section(result))
            list(kind_of(result).charts(result))
            kind_of(result).tables(result)
        toolkit.write_letters(auction, files[0], folder / "letters")
        shutil.rmtree(folder / "letters")

    samples = {"award.json": award.to_json(), "risk.json": risk.to_json()}
    fuzz(samples, read, tmp_path, rounds=15, mutate=edit_json)


def test_results_to_evaluate(tmp_path):
    auction = toolkit.read(FIXTURES / "auction.xml")

    def read(folder):
        assert toolkit.evaluate(auction, folder / "a.json", scenarios=2).evaluations

    samples = {"a.json": (FIXTURES / "auction.json").read_bytes()}
    assert fuzz(samples, read, tmp_path, rounds=15, mutate=edit_json)


@pytest.mark.parametrize("good", [0, 5000])
def test_only_the_first_of_many_bad_values_are_located(tmp_path, monkeypatch, good):
    """Locating a value takes a pass over its siblings, so locating all takes quadratic time."""
    lanes = (
        f'<lane id="{n}" volume="{"1.5" if n < good else "1,5"}"/>\n' for n in range(good + 20_000)
    )
    text = f'<auction version="1"><lanes>\n{"".join(lanes)}</lanes></auction>'
    (tmp_path / "a.xml").write_text(text)
    opening, sizes = validation._opening, []

    def measured(*arguments):
        sizes.append(len((part := opening(*arguments))[0]))
        return part

    monkeypatch.setattr(validation, "_opening", measured)
    with pytest.raises(toolkit.InputError) as refusal:
        toolkit.read(tmp_path / "a.xml")
    lines = [problem.line for problem in refusal.value.problems if "1,5" in problem.message]
    assert lines == list(range(good + 2, good + 1002))
    assert max(sizes) < good + 3000


def test_one_fault_in_a_long_list_is_found(tmp_path):
    lanes = "".join(f'<lane id="{n}" volume="1"/>\n' for n in range(2000))
    for last, said in ('<lane id="x" volume="-1"/>', "not valid"), ("<lame/>", "unknown element"):
        text = f'<auction version="1"><lanes>\n{lanes}{last}</lanes></auction>'
        (tmp_path / "a.xml").write_text(text)
        with pytest.raises(toolkit.InputError, match=f"a.xml:2002: .*{said}"):
            toolkit.read(tmp_path / "a.xml")


@pytest.mark.parametrize("value", ["9" * 400, "9" * 5000, "[" * 700 + "]" * 700], ids=len)
def test_a_result_that_python_cannot_hold_is_refused(tmp_path, value):
    (tmp_path / "a.json").write_text(f'{{"format": 1, "seed": {value}}}')
    with pytest.raises(toolkit.InputError):
        toolkit.read_result(tmp_path / "a.json")
