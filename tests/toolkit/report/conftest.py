from dataclasses import replace

import pytest

import toolkit
from formulations.auction.rules import ForceAward, Winners


@pytest.fixture(scope="session")
def results(instances):
    """One small result of each kind, by name."""
    auction = toolkit.read(instances / "three-lanes.xml")
    roads = toolkit.read(instances / "two-roads.xml")
    found = {
        "award": toolkit.solve(auction, "m", scenarios=200, rule_costs=True),
        "other": toolkit.solve(
            replace(auction, rules=(ForceAward(carrier="2", bids=("1",)),)), "m", scenarios=200
        ),
        "conflict": toolkit.solve(replace(auction, rules=(Winners(label="Many", min=4),))),
        "due": toolkit.solve(roads, "due"),
        "load": toolkit.solve(roads, "load"),
        "policy": toolkit.policy(roads, "due", jobs=1, restarts=1),
    }
    found["risk"] = toolkit.evaluate(auction, {key: found[key] for key in ("award", "other")})
    found["moves"] = toolkit.compare({key: found[key] for key in ("award", "other")})
    return found


@pytest.fixture(scope="session")
def saved(results, tmp_path_factory):
    """The folder in which each of those is saved under its name."""
    folder = tmp_path_factory.mktemp("results")
    for name, result in results.items():
        toolkit.save(result, folder / name)
    return folder
