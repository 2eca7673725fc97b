"""How a cost changes with the trucks' schedule and with charges, once everyone has responded.

At a logit equilibrium the waits w solve w = Λ(w). By the implicit function theorem, the slope of a
cost J in anything is that of J + y·Λ at fixed w, where y = ∂(J + y·Λ)/∂w. GMRES finds y, at one
adjoint pass for each iteration. The price of a limit that binds is a further unknown.
"""

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from toolkit.traffic.choice.flow_pattern import Expected
from toolkit.traffic.choice.travellers import Travellers, fitted
from toolkit.traffic.loading.adjoint import Linearised
from toolkit.traffic.loading.arrays import NO_TABLE, Floats
from toolkit.traffic.loading.unsweep import Worth

# GMRES keeps so many directions, and begins afresh so often. More solve harder cases. The last is
# the share of the avoidance that its preconditioner counts. Judgements.
_MEMORY, _ROUNDS, _AVOIDANCE = 80, 2, 0.4


class Adjoint:
    """Each solve starts from the answer of the last."""

    def __init__(self, travellers: Travellers, tolerance: float) -> None:
        self._travellers, self._tolerance, self._guess = travellers, tolerance, travellers.nothing()

    def slopes(self, expected: Expected, worth: Worth, by_truck: Floats = NO_TABLE) -> Floats:
        """The slopes of a sum in each charge's amount, and if wanted in the trucks' rates.

        ``expected`` is the equilibrium, as the travellers' last survey left it.
        """
        travellers, loader, cells = (
            self._travellers,
            self._travellers.loader,
            self._travellers.cells,
        )
        wait, prices, charges = cells.take(expected.wait), expected.prices, loader.charges
        found = travellers.respond(cells, wait, prices)
        travellers.linearise(wait, prices, found, _AVOIDANCE)
        scene, service = travellers.on(cells, wait, prices), cells.repeat(loader.service)
        point = cells.watch.start, loader.free_flow, found.inflow * service, found.caused
        is_live = np.r_[(found.caused > 0) | (not loader.links.queues), prices != 0]
        counts = None
        if not loader.by_trees:
            counts = Linearised(loader, loader.instance.equivalents(*travellers.rates(expected)))

        def pull(r: Floats, own: Worth, by_truck: Floats = NO_TABLE) -> tuple[Floats, Floats]:
            """What the adjoint equation misses by at the preconditioned r, and the slopes."""
            y, z = loader.links.pull_back(*point, travellers.gain, r[: cells.size])
            counted = charges.by_charge(loader.length * travellers.pricing.step * r[cells.size :])
            own = own._replace(entries=own.entries + counted)
            if counts:
                own = own._replace(flow=counts.by_flow(cells.spread(y)))
            else:
                own = own._replace(summed=np.cumsum(loader.length * service * z))
            by_wait, by_amount = loader.forest.unsweep(scene, own, by_truck)
            by_price = charges.by_limit(charges.car_time * by_amount)
            return is_live * np.r_[y - by_wait, -by_price], by_amount

        def apply(r: Floats) -> Floats:
            return (
                r
                if travellers.budget.run.stopped
                else pull(r, Worth((0.0, 0.0), 0 * worth.entries))[0]
            )

        r = np.r_[cells.take(fitted(loader, self._guess.wait, cells.shape[1])), self._guess.prices]
        if is_live.any():
            r, _ = gmres(
                LinearOperator((r.size, r.size), apply, dtype=float), -pull(0 * r, worth)[0],
                is_live * r, rtol=self._tolerance, restart=_MEMORY, maxiter=_ROUNDS,
            )  # fmt: skip
        self._guess = Expected(cells.spread(r[: cells.size]), r[cells.size :])
        return pull(is_live * r, worth, by_truck)[1]
