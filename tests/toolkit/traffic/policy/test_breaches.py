"""A candidate whose timed ban the trucks cannot keep."""

import toolkit
from formulations.traffic import Demand
from tests.networks import one_arc


def test_trucks_that_enter_during_a_candidates_ban_are_counted(tmp_path):
    (sheet := tmp_path / "c.csv").write_text("name,rule,arcs,start,end\nshut,truck-ban,a,0,5\n")
    instance = one_arc(demands=(Demand("o", "d", 50.0, 100.0, depart_from=0.0, depart_until=20.0),))
    result = toolkit.policy(instance, candidates=sheet, steps=1, jobs=1)
    assert result.bans[0]["reason"] == "25.0 trucks enter an arc during its ban"
    assert any('"shut"' in warning for warning in result.warnings)
