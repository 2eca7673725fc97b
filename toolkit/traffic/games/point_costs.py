"""What the leader and the cars pay at one point of a game, and the gradients of both."""

import numpy as np

from toolkit.traffic.arrays import Floats, Ints
from toolkit.traffic.games.game import Game
from toolkit.traffic.loading.adjoint import Linearised


class PointCosts:
    """One loading of a point.

    ``counted[row, interval]`` is the cost that the leader counts, and ``cars`` is the generalised
    cost by which the cars choose. They differ on the cars' rows by the tolls.
    """

    def __init__(self, game: Game, point: Floats) -> None:
        self._game, self._point = game, point
        self._loading = loading = Linearised(game.loader, game.flow(point))
        self._car_tariff = game.loader.tariffs.get("cars")
        self.counted = loading.cost[game.row_route]
        self.cars = game.cars.generalised(loading.cost, game.loader.surcharges(loading.volume))
        if game.leader_tariff:
            charge, _ = game.loader.charges(loading.volume, game.leader_tariff)
            self.counted[game.split :] += game.trucks.by_row(charge)

    def gradient(self, leader_weights: Floats, on_cars: Floats) -> Floats:
        """∂/∂point of Σ leader_weights·point·counted + Σ on_cars·cars, with ``on_cars`` fixed."""
        game, weight = self._game, leader_weights * self._point
        charged = [
            (tariff, rows.flow(by_row))
            for tariff, rows, by_row in (
                (self._car_tariff, game.cars, on_cars),
                (game.leader_tariff, game.trucks, weight[game.split :]),
            )
            if tariff
        ]
        weight[: game.split] += on_cars
        by_flow = self._loading.gradient(game.flow(weight), charged=charged)
        return by_flow[game.row_route] + leader_weights * self.counted

    def car_jacobian(self, costs: Ints, flows: Ints) -> Floats:
        """``Linearised.jacobian`` of the cars' generalised costs."""
        return self._loading.jacobian(costs, flows, [self._car_tariff] * np.size(costs))
