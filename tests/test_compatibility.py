"""Files saved in format version 1 must always open, whole. Never regenerate these fixtures."""

import json
from pathlib import Path

import pytest

import toolkit

FIXTURES = Path(__file__).parent / "fixtures" / "version-1"


@pytest.mark.parametrize("kind", ["auction", "traffic"])
def test_an_instance_opens_and_gives_its_saved_answer(kind, tmp_path):
    instance = toolkit.read(FIXTURES / f"{kind}.xml")
    saved = toolkit.read_result(FIXTURES / f"{kind}.json")
    assert toolkit.solve(instance).objective == pytest.approx(saved.objective, rel=1e-3)
    toolkit.write(instance, tmp_path / "again.xml")
    assert toolkit.read(tmp_path / "again.xml") == instance


@pytest.mark.parametrize(
    "kind", ["auction", "traffic", "evaluation", "policy", "comparison", "batch", "curve"]
)
def test_a_result_opens_whole_and_can_be_reported(kind, tmp_path):
    path = FIXTURES / f"{kind}.json"
    result = toolkit.read_result(path)
    assert (result.kind, result.to_dict()) == (kind, json.loads(path.read_text()))
    assert len(toolkit.save(result, tmp_path)) > 1
    toolkit.write_report(result, tmp_path / "page.html")
    assert "</html>" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_newer_result_is_refused_with_advice(tmp_path):
    (tmp_path / "new.json").write_text('{"format": 99}')
    with pytest.raises(toolkit.InputError, match="Upgrade"):
        toolkit.read_result(tmp_path / "new.json")
