"""The fixed point that every method solves: travellers meet the waits that they expected.

They choose under the expected waits, and their departures cause waits. Anderson mixing brings the
two together, with the link model's preconditioner. On route trees the packets' entry times follow
the expected waits too, so one pass stands for a whole loading, which settles with the choices. The
prices of any limits on the equilibrium are further unknowns.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from toolkit.runtime.errors import SolverError
from toolkit.traffic.choice.anderson import Anderson
from toolkit.traffic.choice.budget import LoadingBudget
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.flow_pattern import Expected
from toolkit.traffic.choice.pricing import Pricing
from toolkit.traffic.loading.arrays import NO_VECTOR, Floats, Ints, Rates
from toolkit.traffic.loading.choosing import Choice
from toolkit.traffic.loading.counts import refuse_if_too_long
from toolkit.traffic.loading.forest import Cells, Swept
from toolkit.traffic.loading.links import inflows, keep_order, misfit
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.sweep import AVOIDANCE, INFLOW, NOTHING, Scene, Wanted

EXACT = 1e-7
"""The error in a mean trip, in steps, to which an answer is loaded. Smaller takes more passes."""
# A watch reaches so many intervals beyond the busy times, and is renewed when it is this many times
# too large. Relaxing never brings a wait quite to 0, so the last number of steps counts as none.
_MARGIN, _LOOSE, _NO_WAIT = 3, 1.3, 1e-4
# A loading makes up to so many surveys, with so many passes after each. Unless it is to be exact,
# it trusts the watch of a survey that had less than the last error.
_SURVEYS, _PASSES, _NEAR = 40, 20, 1.0


class Mixing(NamedTuple):
    """More ``memory`` converges sooner and costs time. A larger ``ridge`` is stabler, and so is a
    smaller ``relaxation``. Travellers who avoid an arc at one time use it at another, so only the
    share ``avoidance`` of their response counts."""

    memory: int
    ridge: float
    relaxation: float
    avoidance: float


_LOADING = Mixing(6, 1e-6, 1.0, 0.0)


class Settled(NamedTuple):
    """The ``error`` is the mean over all trips of how far off their costs are, times the sharpness.

    Where nobody chooses, it is in steps.
    """

    expected: Expected
    error: float
    passes: int = 1


class Response(NamedTuple):
    """By cell, the car equivalents that enter and the wait that they cause; and the sums."""

    inflow: Floats
    caused: Floats
    swept: Swept


class Travellers:
    """The ``given`` rates of cars and trucks, and the groups that choose, if there are any.

    At first these choose by the logit rule, at the instance's dispersion or else evenly.
    """

    def __init__(
        self, loader: Loader, feasible: FeasibleFlows | None, given: Rates, budget: LoadingBudget
    ) -> None:
        self.loader, self.budget, self.scene = loader, budget, loader.empty._replace(given=given)
        if feasible:
            count, theta = feasible.money.size, loader.instance.dispersion
            flat = np.full(count, -1.0), np.zeros((feasible.row_route.size, 2), np.int64), NO_VECTOR
            choice = Choice(np.full(count, theta and 1 / theta, float), *flat)
            span = self.scene.span if any(map(len, given)) else feasible.span
            self.scene = self.scene._replace(groups=feasible.groups, choice=choice, span=span)
        self.trips = loader.instance.equivalents(*loader.routes.network.trips.sum(axis=1)) or 1.0
        self.cells, self._mixer, self.pricing = (
            Cells((0, 0)),
            Anderson(0, 0),
            Pricing(loader.charges, given),
        )
        self.gain, self._sensitivity = NO_VECTOR, loader.step

    def choose_by(self, span: Ints | None = None, **choice: Floats | Ints | float) -> None:
        """Change fields of the ``Choice``. One number serves for all groups."""
        size = self.scene.choice.floor.size
        fields: dict[str, Any] = {
            k: v if np.ndim(v) else np.full(size, v, float) for k, v in choice.items()
        }
        span = self.scene.span if span is None else span
        self.scene = self.scene._replace(span=span, choice=self.scene.choice._replace(**fields))

    def nothing(self) -> Expected:
        """Empty roads, and no prices."""
        return Expected(np.zeros((self.loader.service.size, 2)), self.pricing.valid(NO_VECTOR))

    def priced(self, expected: Expected) -> Expected:
        """The same with a price for each limit, even if it comes from an instance with others."""
        return expected._replace(prices=self.pricing.valid(expected.prices))

    def look(self, expected: Expected, wanted: Wanted, **changes: Any) -> Swept:
        """What is wanted of the choices under these waits. Nothing is loaded."""
        amount = self.loader.charges.amount(expected.prices)
        scene = self.scene._replace(amount=amount, **changes)
        return self.loader.forest.sweep(self.loader.under(expected.wait, scene), NOTHING, wanted)

    def tally(self, expected: Expected, *, judges: bool = False) -> tuple[Floats, Floats, Swept]:
        """The ``tally`` and the ``cheapest`` of a pass under these waits, and its sums."""
        groups = self.scene.choice.floor.size
        tally, cheapest = np.zeros((groups, 4)), np.full((groups, self.loader.shape[1]), 1e200)
        swept = self.look(expected, Wanted(cheapest=cheapest, tally=tally), judges=judges)
        return tally, cheapest, swept

    def rates(self, expected: Expected) -> Rates:
        """The departures of cars and of trucks, chosen or given."""
        given = self.scene.given
        cars, trucks = chosen = self.loader.tables(not len(given[0]), not len(given[1]))
        self.look(expected, Wanted(rates=chosen))
        return cars if len(cars) else given[0], trucks if len(trucks) else given[1]

    def load(self, guess: Expected | None = None, tolerance: float = EXACT) -> Expected:
        """The waits of departures that do not depend on them. Raises ``Stopped`` at a limit."""
        guess, loader = self.priced(guess or self.nothing()), self.loader
        if not loader.by_trees:
            self.budget.loadings += 1
            flow = loader.instance.equivalents(*self.rates(guess))
            return guess._replace(wait=loader.waits(loader.volumes(flow)))
        for _ in range(_SURVEYS):
            guess, error, _ = self.survey(guess)
            if error <= tolerance:
                return guess._replace(wait=self._caused)
            self.budget.run.check()
            is_near = error < _NEAR
            guess, error, _ = self.settle(guess, tolerance / 2, _PASSES, _LOADING, stops=False)
            if is_near and error <= tolerance and tolerance > EXACT:
                return guess
        raise SolverError("the waits do not settle on this loading grid. Try more --steps")

    def survey(self, expected: Expected) -> Settled:
        """One pass on all arcs at all times. It renews the watch, and fits the waits to that."""
        loader, (wait, prices) = self.loader, (expected.wait, self.pricing.valid(expected.prices))
        margin, watch = _MARGIN * loader.steps, self.cells
        wait = fitted(loader, wait, max(wait.shape[1], watch.shape[1]))
        while True:
            cells = Cells(wait.shape)
            found = self.respond(cells, cells.take(wait), prices)
            caused, inflow = cells.spread(found.caused), cells.spread(found.inflow)
            used = np.flatnonzero(caused.max(axis=0) > _NO_WAIT).max(initial=0)
            needed = int(max(found.swept.latest, used + caused[:, used].max())) + 3
            if needed <= wait.shape[1]:
                break
            wait = fitted(loader, wait, needed + margin)
        error = self._error(cells, cells.take(wait), prices, found)[0]

        points = int(1.05 * needed) + margin
        points = watch.shape[1] if needed <= watch.shape[1] <= _LOOSE * points else points
        wait, self._caused = fitted(loader, wait, points), fitted(loader, caused, points)
        cells, is_enough = Cells(wait.shape), watch.shape == wait.shape
        if loader.by_trees:
            work = fitted(loader, inflow * loader.service[:, None], points)
            busy = (work > loader.links.busy) | (np.maximum(wait, self._caused) > _NO_WAIT)
            cells, is_watched = Cells.around(busy, margin), watch.spread(np.ones(watch.size))
            is_enough = is_enough and Cells.around(busy, 1).take(is_watched).all()
        if not is_enough or watch.size > _LOOSE * cells.size:
            self.cells = cells
            self.forget()
        return Settled(Expected(self.cells.spread(self.cells.take(wait)), prices), error)

    def settle(
        self,
        expected: Expected,
        tolerance: float,
        passes: int,
        mixing: Mixing,
        fewest: int = 1,
        *,
        stops: bool = True,
    ) -> Settled:
        """The best of so many passes on the watch of the last survey. It ends at the tolerance.

        If it ``stops``, it also ends when the budget is spent.
        """
        loader, cells, start = self.loader, self.cells, self.cells.watch.start
        x = np.r_[cells.take(expected.wait), expected.prices]
        if self._mixer.shape != (mixing.memory, x.size):
            self._mixer = Anderson(x.size, mixing.memory, mixing.ridge)
        self._mixer.change_map()
        best, least, service = expected, np.inf, cells.repeat(loader.service)
        longest = self.trips * service  # Mixing may leap beyond any wait that could arise.
        for count in range(1, passes + 1):
            wait, prices = x[: cells.size], x[cells.size :]
            found = self.respond(cells, wait, prices)
            if count == 1:
                self.linearise(wait, prices, found, mixing.avoidance)
            error, change = self._error(cells, wait, prices, found)
            if error < least or self.pricing.is_far(change).any():
                best, least = Expected(wait, prices * (prices + change != 0)), error
            if (error <= tolerance and count >= fewest) or (stops and self.budget.is_spent):
                break
            work = found.inflow * service
            aim = loader.links.foresee(start, loader.free_flow, wait, work, found.caused, self.gain)
            image = x + mixing.relaxation * np.concatenate((aim - wait, change))
            x = self._mixer.mix(image, np.concatenate((found.caused - wait, change / loader.step)))
            x[: cells.size].clip(max=found.caused + longest, out=x[: cells.size])
            keep_order(start, x)
            x[cells.size :] = self.pricing.tamed(x[cells.size :], prices, change, expected.prices)
        wait = cells.spread(best.wait)  # A queue that outlasts the watch must drain in order.
        keep_order(Cells(wait.shape).watch.start, wait.ravel())
        return Settled(best._replace(wait=wait), least, count)

    def forget(self) -> None:
        """Drop the history of the mixing, which has failed or no longer applies."""
        self._mixer = Anderson(0, 0)

    def on(self, cells: Cells, wait: Floats, prices: Floats) -> Scene:
        amount = self.loader.charges.amount(prices)
        return self.scene._replace(watch=cells.watch, wait=wait, amount=amount)

    def respond(self, cells: Cells, wait: Floats, prices: Floats) -> Response:
        loader, scene, start = self.loader, self.on(cells, wait, prices), cells.watch.start
        self.budget.loadings += 1
        if loader.by_trees:
            swept = loader.forest.sweep(scene, INFLOW)
            inflow = loader.length * inflows(start, swept.bends)
            work = inflow * cells.repeat(loader.service)
            return Response(inflow, loader.links.cause(start, loader.free_flow, work), swept)
        cars, trucks = rates = loader.tables()
        swept = loader.forest.sweep(scene, NOTHING, Wanted(rates=rates))
        for chosen, given in zip(rates, scene.given, strict=True):
            chosen += given if len(given) else 0.0
        volume, points = loader.volumes(loader.instance.equivalents(cars, trucks)), cells.shape[1]
        inflow = fitted(loader, loader.counts.inflows(len(volume)), points)
        caused = loader.waits(volume, points)
        return Response(inflow.ravel(), caused.ravel(), swept._replace(latest=len(volume)))

    def linearise(self, wait: Floats, prices: Floats, found: Response, avoidance: float) -> None:
        """Measure how strongly travellers answer the waits."""
        loader, cells, self.gain = self.loader, self.cells, 0 * wait
        sharpness = self.scene.choice.sharpness.max(initial=0.0)
        if sharpness and found.inflow.any():
            scene = self.on(cells, wait, prices)._replace(weight=(0.0, 0.0))
            avoided = inflows(cells.watch.start, loader.forest.sweep(scene, AVOIDANCE).bends)
            avoided = loader.length * np.maximum(avoided, 0.0)
            self._sensitivity = avoided.sum() / found.inflow.sum() / sharpness
            # Departures answer to nothing finer than an interval.
            avoided = gaussian_filter1d(avoided, loader.steps / 2)
            self.gain = avoidance * avoided * cells.repeat(loader.service)

    def _error(
        self, cells: Cells, wait: Floats, prices: Floats, found: Response
    ) -> tuple[float, Floats]:
        """The error, and the change in the prices that the limits call for."""
        loader, sharpness = self.loader, self.scene.choice.sharpness.max(initial=0.0)
        off = misfit(cells.watch.start, loader.free_flow, loader.service, wait, *found[:2])
        missed, change = self.pricing.change(loader.length * found.swept.entered, prices, sharpness)
        return off / self.trips * (sharpness * self._sensitivity or 1.0) + missed, change


def fitted(loader: Loader, wait: Floats, points: int) -> Floats:
    """The table [arc, k] on so many points. After its end, the queues drain."""
    if points == wait.shape[1]:
        return wait
    refuse_if_too_long(loader.instance, points, len(wait), loader.step)
    later = np.arange(1.0, points - wait.shape[1] + 1)
    return np.hstack((wait[:, :points], np.maximum(wait[:, -1:] - later, 0.0)))
