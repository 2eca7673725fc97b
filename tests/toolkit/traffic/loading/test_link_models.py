"""A user's link model is taken up by every model and method."""

from dataclasses import replace

import pytest

import toolkit
from formulations.traffic.link_models import DelayModel
from tests.grid_search import three_intervals


class Steeper(DelayModel):
    """The delay model with twice the slope."""

    name, loadings = "steeper", ("exact",)

    def delay(self, arc, volume):
        return arc.free_flow_time + 2 * arc.slope * volume


@pytest.mark.parametrize(
    ("model", "method"), [("load", "ipopt"), ("due", "auto"), ("due", "ipopt"), ("mpo", "auto")]
)
def test_another_link_model_holds_in_every_route(model, method):
    plain = three_intervals()
    doubled = replace(plain, arcs=(replace(plain.arcs[0], slope=0.02),))
    result, expected = (
        toolkit.solve(instance, model, method, steps=2, starts=1, jobs=1)
        for instance in (replace(plain, link_model=Steeper()), doubled)
    )
    assert result.costs == pytest.approx(expected.costs, rel=1e-6)
    assert result.arcs[0]["peak_delay"] == pytest.approx(expected.arcs[0]["peak_delay"])


def test_a_loading_that_the_link_model_lacks_is_refused():
    with pytest.raises(toolkit.InputError, match="steeper has no taylor loading"):
        toolkit.solve(replace(three_intervals(), link_model=Steeper()), "load", loading="taylor")
