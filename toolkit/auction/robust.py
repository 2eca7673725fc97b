"""Methods for the two-stage robust model."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from formulations.auction.assignment import assign
from formulations.auction.robust import add_vertex, reduced_model, reduces, robust_model
from formulations.auction.uncertainty import Demand, budget_vertices, clt_vertices
from formulations.errors import InputError, Problem
from toolkit.auction.case import Accepted, Case, Priced, Search
from toolkit.auction.catalog import uncertainty_of
from toolkit.auction.decomposition import alternate, tangent
from toolkit.auction.pricing import Pricer
from toolkit.auction.recourse import first_stage
from toolkit.auction.worst_case import worst_case
from toolkit.run import Run, Stopped
from toolkit.solvers.linear import solve_linear

MOST_VERTICES = 1000
"""The most vertices of a budget set that are written out in full."""


class Robust:
    def __init__(self, case: Case, run: Run) -> None:
        within = uncertainty_of(case.auction, case.options)
        assert within is not None
        self.case, self.run, self.within, self.pricer = case, run, within, Pricer(case)
        remedy = "Write the rule with linear rows, or use --model m."
        self.pricer.convex("the worst case lies at a vertex only if cost is convex, so ro", remedy)

    def solve(self) -> Search:
        case, method = self.case, self.case.options.method
        if method == "auto":
            small = self.within.set == "clt" and reduces(case.auction, case.form)
            method = "reduced" if small else "ccg"
        if method in ("ccg", "benders"):
            return self._generate(method)[0]
        try:
            model = self._p7() if method == "p7" else reduced_model(case.auction, self.within.gamma)
        except Stopped:
            return Search(method)
        if model is None:
            message = f"p7 lists every vertex, and this budget set has over {MOST_VERTICES:,}"
            raise InputError(Problem(message, "Use --method ccg."))
        search = Search.of(method, model, solve_linear(model, case.options, self.run))
        if search.accepted is None:
            return search
        worst = worst_case(self.pricer, self.within, search.accepted, Run())
        return replace(search, objective=float(worst.cost[0]), priced=worst)

    def model(self) -> Any:
        """P7; or, for a large budget set, the master that holds the vertices that matter."""
        if (model := self._p7()) is not None:
            return model
        _, model = self._generate("ccg")
        warnings.warn(
            f"The budget set has too many vertices to list, so the model holds the "
            f"{len(model.vertex)} that column generation needed. "
            + ("It was stopped, so the model only bounds the optimum." if self.run.stopped else
               "It has the same optimum, but need not after a change."),
            stacklevel=1,
        )  # fmt: skip
        return model

    def _p7(self) -> Any:
        auction, gamma = self.case.auction, self.within.gamma
        if self.within.set == "clt":
            vertices = clt_vertices(auction, gamma)
        else:
            listed = list(islice(budget_vertices(auction, gamma), MOST_VERTICES + 1))
            if len(listed) > MOST_VERTICES:
                return None
            vertices = iter(listed)

        def watched() -> Iterator[Demand]:
            for count, vertex in enumerate(vertices, start=1):
                self.run.check()
                self.run.report(f"building vertex {count:,}")
                yield vertex

        return robust_model(auction, self.case.form, watched())[0]

    def _generate(self, method: str) -> tuple[Search, Any]:
        """Algorithm 8.1, which adds a cut (8.12) a round; or ``ccg``, which adds the vertex."""
        case = self.case
        master, award = robust_model(case.auction, case.form)
        if method == "ccg":  # the mean is in either set, and makes the first award a sensible one
            mean = {lane.id: lane.volume for lane in case.auction.lanes}
            add_vertex(master, award, case.form, mean, tight=True)

        def separate(accepted: Accepted, run: Run) -> tuple[float, Priced]:
            worst = worst_case(self.pricer, self.within, accepted, run)
            if method == "ccg":
                add_vertex(master, award, case.form, case.by_lane(worst.demand), tight=True)
            elif worst.cost[0] == np.inf:  # no cut exists, so ask that these volumes can be served
                block = master.vertex[len(master.vertex) + 1]
                assign(block, award, case.form, case.by_lane(worst.demand))
            else:
                point = first_stage(case, accepted)
                cost, slopes = next(self.pricer.recourse.slopes(point, worst.demand[:, None], run))
                master.cuts.add(master.worst >= tangent(award, point, cost, slopes))
            return float(worst.cost[0]), worst

        return alternate(method, case, master, separate, self.run), master
