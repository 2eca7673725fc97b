"""The methods by which a leader searches for a plan. Each loads its code when it runs."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

from formulations.errors import Problem
from formulations.traffic.data import Traffic
from toolkit.runtime.run import Run
from toolkit.traffic.checks import WITHOUT_IPOPT, TrafficMethod
from toolkit.traffic.options import (
    AnnealingOptions,
    GameOptions,
    GradientOptions,
    MultistartOptions,
)

if TYPE_CHECKING:
    from toolkit.traffic.choice.flow_pattern import FlowPattern
    from toolkit.traffic.games.game import Play

_IPOPT_FINISH = 1000
"""The routes × grid points up to which ``auto`` loads Ipopt to consider a finish. Beyond them the
model is never small enough, and loading it would waste a second."""
_STARTS_WARM = "on the method auto, which starts from an equilibrium"


class GameMethod(TrafficMethod, ABC):
    by_ipopt: ClassVar[bool] = False
    improves_on_rivals: ClassVar[bool] = False
    """Whether it starts from the plans that it will be compared with. It then has no cold start."""
    needs_settled_cars: ClassVar[bool] = False
    """Whether even a cold start must be an equilibrium of the cars."""

    @abstractmethod
    def search(self, play: "Play", starts: list["FlowPattern"], options: Any, run: Run) -> None:
        """Offer the game what it finds from the first start. It may use the others too."""

    def obstacles(self, instance: Traffic, options: GameOptions) -> Iterator[Problem]:
        yield from super().obstacles(instance, options)
        if instance.dispersion and options.plan_for == "replay":
            remedy = "Leave it out, or --dispersion 0 for the strict equilibrium."
            yield Problem("--plan-for replay chooses among strict equilibria", remedy)
        if options.routes_per_pair and not options.whole_trucks:
            yield Problem(
                "--routes-per-pair goes with --whole-trucks", "Add that, or leave it out."
            )


class Multistart(GameMethod):
    """Multistart local search, with gradients from the adjoint of the loading."""

    name, options, improves_on_rivals = "auto", MultistartOptions, True
    uses_trees = True

    def unused(self, instance: Traffic, options: Any) -> Iterator[tuple[str, str]]:
        """The Taylor system goes to Ipopt, and a leader's rule may. That is found out later."""
        yield from super().unused(instance, options)
        if options.loading == "exact" and all(rule.stage != "leader" for rule in instance.rules):
            yield "cold", _STARTS_WARM

    def search(
        self, play: "Play", starts: list["FlowPattern"], options: MultistartOptions, run: Run
    ) -> None:
        from toolkit.traffic.choice.flow_pattern import rates_on
        from toolkit.traffic.games.implicit import implicit_search
        from toolkit.traffic.games.multistart import multistart
        from toolkit.traffic.games.replay import for_logit_cars
        from toolkit.traffic.games.response import solve_followers

        if options.cold:
            run.warn(f"--cold has no effect {_STARTS_WARM}.")
        if play.game.instance.dispersion:
            play.method = "implicit-gradient"
            implicit_search(play.game, starts, options.starts, options, run)
        elif play.game.terms.by_trees:
            play.method, game = "implicit-gradient", play.game
            for plan in for_logit_cars(play, options, run.turn(2)):
                trucks = rates_on(game.terms.routes, plan)[1]
                game.update_incumbent(solve_followers(game, trucks, plan, run))
        else:
            play.method = "adjoint-search"
            multistart(play.game, starts[0], options, run)
            self._finish_by_ipopt(play, options, run)
        if "ipopt" not in play.details and (options.solver or options.solver_options):
            run.warn("--solver and --solver-option had no effect, since Ipopt did not run.")
        if "ipopt" not in play.details and options.run_out:
            run.warn("--run-out had no effect, since Ipopt did not run.")

    def _finish_by_ipopt(self, play: "Play", options: MultistartOptions, run: Run) -> None:
        game, best = play.game, play.game.best
        if best is None or run.stopped or best.cars.size * best.steps > _IPOPT_FINISH:
            return
        from toolkit.traffic.games.mpcc import is_small, solve_mpcc

        if is_small(game, best) and not game.terms.growing:
            play.method += "+ipopt"
            solve_mpcc(play, best, replace(options, cold=False, starts=1), run)


class Mpcc(GameMethod):
    """The single-level program with complementarity constraints, solved by Ipopt."""

    name, options, ignores, by_ipopt = "ipopt", MultistartOptions, ("scheduler",), True

    def search(
        self, play: "Play", starts: list["FlowPattern"], options: MultistartOptions, run: Run
    ) -> None:
        if not run.stopped:
            from toolkit.traffic.games.mpcc import solve_mpcc

            solve_mpcc(play, starts[0], options, run)


class Annealing(GameMethod):
    """Simulated annealing over truck schedules (Algorithm 4.1)."""

    name, options, ignores = "annealing", AnnealingOptions, WITHOUT_IPOPT
    needs_settled_cars, is_general = True, False

    def search(
        self, play: "Play", starts: list["FlowPattern"], options: AnnealingOptions, run: Run
    ) -> None:
        from toolkit.traffic.games.annealing import anneal

        anneal(play.game, starts[0], options, run)


class ProjectedGradient(GameMethod):
    """Projected gradient on a quadratic penalty (Algorithm 5.1)."""

    name, options, ignores = "projected-gradient", GradientOptions, WITHOUT_IPOPT
    is_general, is_strict = False, True

    def search(
        self, play: "Play", starts: list["FlowPattern"], options: GradientOptions, run: Run
    ) -> None:
        from toolkit.traffic.games.projected_gradient import projected_gradient

        projected_gradient(play.game, starts[0], options, run)
