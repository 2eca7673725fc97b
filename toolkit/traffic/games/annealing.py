"""Algorithm 4.1 of Zhang (2013): simulated annealing over truck plans."""

import math

import numpy as np

from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.games.game import Game
from toolkit.traffic.games.response import solve_followers
from toolkit.traffic.options import AnnealingOptions


def anneal(game: Game, origin: FlowPattern, options: AnnealingOptions, run: Run) -> None:
    """Each trial scales every truck rate at random, restores (4.2), and solves the equilibrium.

    The dissertation returns the last plan accepted; the game keeps the best one seen.
    """
    random, trucks = np.random.default_rng(options.seed), game.trucks
    current, temperature = origin, options.temperature  # Step 0
    for stage in range(options.stages):
        if temperature < options.least_temperature:  # Step 1
            return
        for _ in range(options.trials):
            if run.stopped:
                return
            run.report(f"stage {stage + 1}, temperature {temperature:.3g}, {game.standing()}")
            point = game.point(current)
            rates = point[game.split :] * random.uniform(0, 2, point[game.split :].shape)  # Step 2
            scale = trucks.total / trucks.sums(rates).clip(1e-300)
            rates = trucks.project(rates * scale[trucks.row_sets])
            trial = solve_followers(game, trucks.rates(rates)[1], current, run.part())
            game.update_incumbent(trial)
            saving = game.objective(current) - game.objective(trial)
            if saving > 0 or math.exp(saving / temperature) > random.random():  # Step 3
                current = trial
        temperature *= options.cooling  # Step 4
