import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.dae import ContinuousSet, DerivativeVar

from formulations.dae.kinks import confine, move_segments, release, round_off, trust_region
from formulations.traffic import TimeShift


@pytest.fixture
def squares():
    """y(t) = t² on the grid 0, 1, … 4, shifted to the time s(t)."""
    m = pyo.ConcreteModel()
    m.t = ContinuousSet(bounds=(0, 4))
    m.y = pyo.Var(m.t, initialize=lambda m, t: t**2)
    m.dy = DerivativeVar(m.y)
    m.s = pyo.Var(m.t, initialize=1.5, bounds=(-5, 9))
    m.shifted = TimeShift(
        ["y"], m.t, state=lambda m, _, s: m.y[s], at=lambda m, _, t: m.s[t], before=lambda m, _: -8
    )
    pyo.TransformationFactory("dae.finite_difference").apply_to(m, nfe=4)
    move_segments(m, 1.0)
    return m


@pytest.mark.parametrize(
    ("time", "value", "violation"), [(1.25, 1.75, 0), (3.5, 12.5, 1.5), (7, 16, 5), (-0.5, -4, 1.5)]
)
def test_it_interpolates_once_the_segments_have_moved(squares, time, value, violation):
    squares.s[2].value = time
    assert squares.shifted["y", 2]() == pytest.approx(1 + 3 * (time - 1))
    assert move_segments(squares, 1.0) == violation
    assert squares.shifted["y", 2]() == pytest.approx(value)


def test_the_trust_region_keeps_and_restores_tighter_bounds(squares):
    squares.s[3].setub(1.75)
    with trust_region(squares, 0.5):
        assert (squares.s[2].bounds, squares.s[3].bounds) == ((0.5, 2.5), (0.5, 1.75))
    assert (squares.s[2].bounds, squares.s[3].bounds) == ((-5, 9), (-5, 1.75))


def test_a_clone_shifts_its_own_states(squares):
    copy = squares.clone()
    copy.s[2].value, copy.y[3].value = 2.5, 100
    move_segments(copy, 1.0)
    assert (copy.shifted["y", 2](), squares.shifted["y", 2]()) == (52, 2.5)


@pytest.mark.parametrize("time", [-0.5, 0.3, 1.0, 2.5, 3.9, 7.0])
def test_rounded_it_tends_to_the_interpolation_everywhere(squares, time):
    exact, errors = np.interp(time, range(-1, 5), [-8, 0, 1, 4, 9, 16]), []
    for width in (0.1, 0.001):
        squares.s[2].value = 1.5
        round_off(squares, 10.0, width)
        squares.s[2].value = time
        errors.append(abs(squares.shifted["y", 2]() - exact))
    assert errors[1] < min(errors[0] / 50, 2e-3)


def test_a_window_ends_at_the_first_kink_that_it_leaves_out(squares):
    round_off(squares, 1.0, 1e-6)
    changes = confine(squares)
    assert squares.s[2].bounds == (0, 3)
    for time, value in ((0, 0), (3, 9)):
        squares.s[2].value = time
        assert squares.shifted["y", 2]() == pytest.approx(value, abs=1e-9)
    squares.s[3].setub(2)
    release(changes)
    assert (squares.s[2].bounds, squares.s[3].bounds) == ((-5, 9), (-5, 2))
