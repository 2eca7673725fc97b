"""An AMPL-interface solver that knows nothing of the toolkit: CasADi's Ipopt, from .nl to .sol."""

import sys
from pathlib import Path

import casadi


def solve_file(path, **options):
    """Writes the .sol file beside the .nl, and returns its path and Ipopt's statistics."""
    nlp = casadi.NlpBuilder()
    nlp.import_nl(str(path))
    settings = {
        "expand": True,
        "print_time": False,
        "ipopt": {"print_level": 0, "sb": "yes", **options},
    }
    solver = casadi.nlpsol("reader", "ipopt", nlp, settings)
    answer = solver(x0=nlp.x_init, lbx=nlp.x_lb, ubx=nlp.x_ub, lbg=nlp.g_lb, ubg=nlp.g_ub)
    values, statistics = answer["x"].full().ravel().tolist(), solver.stats()
    counts = len(nlp.g), 0, len(values), len(values)
    ending = f"objno 0 {0 if statistics['success'] else 500}"
    lines = statistics["return_status"], "", "Options", 3, 1, 1, 0, *counts, *values, ending
    solution = Path(path).with_suffix(".sol")
    solution.write_text("".join(f"{line}\n" for line in lines))
    return solution, statistics


if __name__ == "__main__":
    _, ended = solve_file(sys.argv[1], max_iter=int(sys.argv[2]))
    print(f"{ended['iter_count']} iterations, {ended['return_status']}")
