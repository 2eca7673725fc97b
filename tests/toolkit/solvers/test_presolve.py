"""Presolve on random matrices, against a solver alone. A fault there would be a false optimum."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from toolkit.solvers.program import Program
from toolkit.solvers.search.presolve import for_any_values, implied_high, reduced

PROGRAMS = 150


def random_program(rng):
    """Rows of the shapes that presolve looks for, and their near misses, among rows of no shape."""
    count = rng.integers(3, 11)
    kind = rng.choice(["binary", "amount", "integer", "signed"], count, p=[0.5, 0.3, 0.1, 0.1])
    kind[0] = "binary"
    binary, integer = kind == "binary", np.isin(kind, ["binary", "integer"])
    low = np.where(kind == "signed", -3.0, 0.0)
    high = np.where(binary, 1.0, rng.choice([2.0, 5.0, 9.0, np.inf], count))
    cost = rng.choice([-4.0, -1.0, 0.0, 0.0, 0.0, 2.0, 3.0], count)
    cost = np.where(np.isinf(high), np.abs(cost), cost)  # so that the program is bounded
    rows = []
    for _ in range(rng.integers(1, 10)):
        row, shape = np.zeros(count), rng.choice(["switch", "switch", "sum", "cover", "one", "any"])
        some = rng.choice(count, rng.integers(2, min(count, 4) + 1), replace=False)
        if shape == "switch":  # y ≤ u·x, for one y or several
            x = rng.choice(np.flatnonzero(binary))
            row[some[: rng.choice([1, 1, 1, 2])]] = 1
            row[x] = -rng.choice([1, 1, 1, 4, 20])
            sides = -np.inf, rng.choice([0, 0, 0, 0, 1])
        elif shape == "cover":  # v ≤ x₁ + x₂ + …
            row[some], row[some[0]], sides = -1, 1, (-np.inf, 0)
        elif shape == "sum":
            row[some], limit = rng.integers(1, 4, len(some)), rng.integers(1, 7)
            sides = [(-np.inf, limit), (-np.inf, limit), (limit, np.inf), (1, 1)][rng.integers(4)]
        elif shape == "one":
            row[some[0]], sides = (
                rng.choice([-2, 1, 3]),
                (rng.choice([-np.inf, -1]), rng.integers(5)),
            )
        else:
            row[some], sides = rng.integers(-3, 4, len(some)), np.sort(rng.integers(-4, 8, 2))
        is_turned = rng.random() < 0.3
        rows.append((-row, -sides[1], -sides[0]) if is_turned else (row, *sides))
    matrix, *sides = (np.array(part, float) for part in zip(*rows, strict=True))
    return Program.of(cost, (low, high), csr_array(matrix), sides, integer, rng.integers(5))


def optimum(p):
    """The least cost and its point, by SciPy's HiGHS with its own presolve off."""
    if not len(p.cost):
        return (p.offset if p.violation(p.cost) <= 1e-9 else np.inf), p.cost
    rows = [LinearConstraint(p.matrix, p.row_low, p.row_high)] if len(p.row_low) else []
    found = milp(
        p.cost, integrality=p.integer, bounds=Bounds(p.low, p.high), constraints=rows,
        options={"presolve": False, "mip_rel_gap": 0},
    )  # fmt: skip
    assert found.status in (0, 2), found.message
    return (np.inf, None) if found.x is None else (found.fun + p.offset, found.x)


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(n, marks=pytest.mark.slow) for n in (2, 3, 4))]
)
def test_the_smaller_program_has_the_same_optimum_and_leads_back_to_one(seed):
    rng, seen = np.random.default_rng(seed), {"infeasible": 0, "smaller": 0, "merged": 0}
    for number in range(PROGRAMS):
        program = random_program(rng)
        smaller = reduced(program)
        (expected, _), (cost, point) = optimum(program), optimum(smaller.program)
        assert cost == pytest.approx(expected, abs=1e-5), number
        if cost < np.inf:
            x = smaller.restored(point)
            assert program.violation(x) <= 1e-5, number
            assert x[program.integer] == pytest.approx(x[program.integer].round(), abs=1e-5)
            assert program.cost @ x + program.offset == pytest.approx(expected, abs=1e-5), number
        seen["infeasible"] += cost == np.inf
        seen["smaller"] += len(smaller.kept) < len(program.cost)
        seen["merged"] += smaller.spread.nnz > len(smaller.kept)
    assert min(seen.values()) > 0, seen


def test_no_feasible_point_exceeds_an_implied_bound():
    rng = np.random.default_rng(10)
    for number in range(PROGRAMS // 2):
        program = random_program(rng).relaxed()
        most = implied_high(program)
        for column in np.flatnonzero(most < program.high):
            upwards = -1.0 * (np.arange(len(most)) == column)
            cost, _ = optimum(Program(**vars(program.relaxed()) | {"cost": upwards, "offset": 0}))
            assert -cost <= most[column] + 1e-7, number


def test_a_program_for_any_values_has_the_optimum_of_each():
    rng, tried = np.random.default_rng(11), 0
    for number in range(PROGRAMS):
        program = random_program(rng)
        parameters = np.flatnonzero(~program.integer & (program.low == 0))[:2]
        if len(parameters) and (general := for_any_values(program, parameters)):
            values, tried = rng.integers(0, 6, len(parameters)), tried + 1
            expected, _ = optimum(program.fixing(parameters, values))
            assert optimum(general.fixing(parameters, values))[0] == pytest.approx(expected), number
    assert tried > 20
