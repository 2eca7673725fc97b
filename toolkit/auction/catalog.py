"""The auction models, their methods, and what each needs from an instance."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from math import inf
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar

from formulations.auction.data import Auction, Bid, Gamma, Lane, Normal
from formulations.auction.rules import RULES
from formulations.auction.variants import VARIANTS, Variant
from formulations.errors import InputError, Problem, users_code
from formulations.rules import Rule, contract_problems, parameter_problems, rule_problem
from toolkit.auction.options import (
    AuctionOptions,
    MonteCarloOptions,
    RobustOptions,
    SampledOptions,
    bases_for,
    sets_for,
)
from toolkit.runtime.catalog import Choices, Domain, Method, Model, Task
from toolkit.runtime.run import Run

if TYPE_CHECKING:
    from toolkit.auction.case import Incumbent
    from toolkit.auction.methods.deterministic import Deterministic
    from toolkit.auction.methods.problem import WinnerDetermination
    from toolkit.auction.methods.robust import Robust
    from toolkit.auction.methods.saa import SampleAverage


class AuctionMethod(Method):
    options: ClassVar[type[AuctionOptions]] = AuctionOptions

    def search(self, problem: Any) -> "Incumbent":
        return problem.auto()

    def hand_over(self, auction: Auction, given: Mapping[str, Any]) -> tuple[Method, str] | None:
        """Only the model as it is written can serve a rule that changes the whole of it."""
        model = DOMAIN.model_for(auction, given.get("model"))
        shape = {name: given[name] for name in ("base",) if name in given and name in self.takes}
        rules = _model_rules(auction, self.options(model=model.name, **shape))
        if not rules or self.name == model.as_written.name:
            return None
        return model.as_written, f'the rule "{rules[0].name}" changes the whole model'

    def unused(self, auction: Auction, options: Any) -> Iterator[tuple[str, str]]:
        if not options.rule_costs:
            yield "scheduler", "without --rule-costs, since there is only one solve"


class _DeterministicAuto(AuctionMethod):
    """The exact method that suits the auction's structure, on a tightened model."""

    name = "auto"


class _Plain(AuctionMethod):
    """The mixed-integer program as formulated, handed to the solver."""

    name = "plain"

    def search(self, problem: "Deterministic") -> "Incumbent":
        return problem.plain()


class _SampledAuto(AuctionMethod):
    """Set packing where lanes are exclusive and the rules allow it, else extensive or l-shaped."""

    name, options = "auto", SampledOptions

    def unused(self, auction: Auction, options: SampledOptions) -> Iterator[tuple[str, str]]:
        if auction.scenarios or options.history:
            yield "scenarios", "here: the given scenarios are used"
        if not options.assess:
            yield from super().unused(auction, options)
            yield from ((name, "without --assess") for name in ("samples", "test_scenarios"))


class _Extensive(_SampledAuto):
    """The extensive form, with one copy of the assignment for each scenario."""

    name = "extensive"

    def search(self, problem: "SampleAverage") -> "Incumbent":
        return problem.extensive()


class _MonteCarlo(AuctionMethod):
    """Monte Carlo approximation (Algorithm 7.1): the best award of several samples."""

    name, options = "mca", MonteCarloOptions

    def search(self, problem: "SampleAverage") -> "Incumbent":
        return problem.monte_carlo()

    def hand_over(self, auction: Auction, given: Mapping[str, Any]) -> tuple[Method, str] | None:
        if given.get("solution"):
            return _Extensive(), "--solution needs a bound on the scenarios that were exported"
        return super().hand_over(auction, given)

    def unused(self, auction: Auction, options: SampledOptions) -> Iterator[tuple[str, str]]:
        if auction.scenarios or options.history:
            yield "test_scenarios", "here: awards are tested on the given scenarios"


class _LShaped(_SampledAuto):
    """The multi-cut L-shaped method, started from conditional means."""

    name = "l-shaped"

    def search(self, problem: "SampleAverage") -> "Incumbent":
        return problem.l_shaped()


class _RobustAuto(AuctionMethod):
    """A reduced vertex reformulation where the set and rules allow it, else ccg."""

    name, options = "auto", RobustOptions


class _Vertices(_RobustAuto):
    """The vertex reformulation (8.22)-(8.27), with an assignment for each vertex."""

    name = "p7"

    def search(self, problem: "Robust") -> "Incumbent":
        return problem.p7()


class _Benders(_RobustAuto):
    """Benders decomposition (Algorithms 8.1 and 8.2)."""

    name = "benders"

    def search(self, problem: "Robust") -> "Incumbent":
        return problem.benders()


class _ColumnsAndConstraints(_RobustAuto):
    """Column-and-constraint generation."""

    name = "ccg"

    def search(self, problem: "Robust") -> "Incumbent":
        return problem.ccg()


class Simulation(Method):
    """What ``evaluate`` does: it prices given awards, and solves for none."""

    name, options = "simulation", SampledOptions
    ignores = (
        "method", "gap", "solver", "solver_options", "jobs", "scheduler", "verbose", "rule_costs",
        "backups", "samples", "test_scenarios", "assess", "cvar_weight", "solution",
    )  # fmt: skip

    def obstacles(self, auction: Auction, options: SampledOptions) -> Iterator[Problem]:
        return _scenario_problems(auction, options, "evaluate")

    def unused(self, auction: Auction, options: SampledOptions) -> Iterator[tuple[str, str]]:
        if auction.scenarios or options.history:
            yield "scenarios", "here: the given scenarios are used"


def _model_rules(auction: Auction, options: AuctionOptions) -> list[Rule]:
    return options.variant(auction).applied_to(auction).rules_of("model")


def _scenario_problems(auction: Auction, options: AuctionOptions, use: str) -> Iterator[Problem]:
    """The rules that cannot hold where each scenario is assigned on its own."""
    for rule in _model_rules(auction, options):
        message = f"it changes the whole model, and {use} assigns each scenario on its own"
        yield rule_problem(auction, rule, message, f"To do without it, add --without {rule.name}.")


class _AuctionModel(Model):
    @abstractmethod
    def problem(self) -> "type[WinnerDetermination]":
        """The class that builds and solves it, which is slow to import."""

    def lane_problems(self, auction: Auction, options: Any) -> Iterator[Problem]:
        """What the lanes lack, for a variant that assigns volume."""
        for lane in auction.lanes:
            yield from _missing(auction, self.name, lane, "spot_price", "volume")

    def problems(self, task: Task) -> Iterator[Problem]:
        auction, options, model = task.instance, task.options, self.name
        variant = options.variant(auction)
        if (
            not auction.bids
        ):  # a list of lanes, which `Case.of` refuses, lacks what every model needs
            return
        if options.backups is not None and not variant.form.assigns_volume:
            message = f"--backups routes loads, and model {model} assigns none"
            yield Problem(message, "Choose another model.")
        if isinstance(options, SampledOptions) and options.assess:
            yield from _scenario_problems(auction, options, "--assess")
        auction, form = variant.applied_to(auction), variant.form
        yield from contract_problems(auction)  # the variant's rules too
        for rule in variant.rules:
            yield from parameter_problems(auction, rule)
        for rule in () if form.assigns_volume else auction.rules_of("assignment"):
            message = f'rule "{rule.name}" is about volumes, and model {model} assigns none'
            remedy = f"Choose another model, or add --without {rule.name}."
            yield Problem(message, remedy, auction.source, rule.line)
        faults = list(_bid_problems(auction, variant, model))
        faults += self.lane_problems(auction, options) if form.assigns_volume else ()
        yield from faults
        try:
            yield from _price_problems(auction, variant, model)
        except InputError as error:  # a plug-in may fail only because the data is incomplete
            yield from () if faults else error.problems

    def solve(self, task: Task, run: Run) -> Any:
        from toolkit.auction import solving

        assert isinstance(task.method, AuctionMethod)
        return solving.solve(self.problem(), task.method.search, task, run)

    def build(self, task: Task, run: Run, *, to_export: bool = False) -> Any:
        from toolkit.auction import built

        return built.build(self.problem(), task, run)

    def solve_built(self, model: Any, blocks: Sequence[Any], task: Task, run: Run) -> Any:
        from toolkit.auction import built

        return built.solve(self.problem(), model, blocks[0], task, run)

    def exported(self, model: Any, blocks: Sequence[Any]) -> Any:
        from toolkit.auction import built

        return built.exported(model)


class _KnownVolumes(_AuctionModel):
    def problem(self) -> "type[Deterministic]":
        from toolkit.auction.methods.deterministic import Deterministic

        return Deterministic


class _RandomVolumes(_AuctionModel):
    def problem(self) -> "type[SampleAverage]":
        from toolkit.auction.methods.saa import SampleAverage

        return SampleAverage

    def lane_problems(self, auction: Auction, options: SampledOptions) -> Iterator[Problem]:
        for lane in auction.lanes:
            yield from _missing(auction, self.name, lane, "spot_price")
            if auction.scenarios:
                continue
            if isinstance(lane.distribution, Gamma | Normal) or lane.std_dev == 0:
                yield from _missing(auction, self.name, lane, "volume", "std_dev")
            elif lane.distribution is None:
                message = f"{lane}: its volume has no distribution to draw from"
                remedy = (
                    'Add one, such as <gamma/>; or std-dev="0"; or give scenarios or --history.'
                )
                yield Problem(message, remedy, auction.source, lane.line)


class _WorstVolumes(_AuctionModel):
    def problem(self) -> "type[Robust]":
        from toolkit.auction.methods.robust import Robust

        return Robust

    def lane_problems(self, auction: Auction, options: RobustOptions) -> Iterator[Problem]:
        needs = "spot_price", "volume", *options.uncertainty(auction).needs
        for lane in auction.lanes:
            yield from _missing(auction, self.name, lane, *needs)


def _variant_models(parts: Iterable[Any]) -> Iterator[Model]:
    for variant in (part for part in parts if isinstance(part, Variant)):
        yield _KnownVolumes(
            variant.name, variant.summary, (_DeterministicAuto(), _Plain()), _Plain()
        )


STOCHASTIC = _RandomVolumes(
    "m",
    "Two-stage stochastic: sample average approximation (7.10)-(7.18), on c1 or --base.",
    (_SampledAuto(), _Extensive(), _MonteCarlo(), _LShaped()),
    _Extensive(),
)
ROBUST = _WorstVolumes(
    "ro",
    "Two-stage robust: least worst-case cost over an uncertainty set (8.1), on c2 or --base.",
    (_RobustAuto(), _Vertices(), _Benders(), _ColumnsAndConstraints()),
    _Vertices(),
)


def _choices(extensions: Iterable[Any]) -> Choices:
    return {
        (".", "base"): list(bases_for(extensions)),
        ("robust", "set"): list(sets_for(extensions)),
    }


def _missing(auction: Auction, model: str, item: Lane | Bid, *names: str) -> Iterator[Problem]:
    for name in names:
        if getattr(item, name) is None:
            attribute = name.replace("_", "-")
            message = f"{item}: {attribute} is missing, and model {model} needs it"
            remedy = f'Add {attribute}="...", or choose another model.'
            yield Problem(message, remedy, auction.source, item.line)


def _bid_problems(auction: Auction, variant: Variant, model: str) -> Iterator[Problem]:
    missing = partial(_missing, auction, model)
    if variant.form.assigns_volume:
        yield from (p for part in auction.parts for p in missing(part, "price", "min_volume"))
        return
    for bid in (bid for bid in auction.bids if bid.total_price is None):
        if bid.price is None:
            yield from missing(bid, "total_price")
        else:
            yield from (p for i in bid.lanes for p in missing(auction.lane[i], "volume"))


def _price_problems(auction: Auction, variant: Variant, model: str) -> Iterator[Problem]:
    """Penalties that no method could work with, and adjustments that this model would not see."""
    form, who = variant.form, f'variant "{variant.name}"'
    with users_code(who, "give its penalties", auction.source):
        penalties: list[tuple[Lane | Bid, Any]] = [
            (i, form.surplus_price(i)) for i in auction.lanes
        ]
        penalties += [(part, form.shortage_price(part)) for part in auction.parts]
    for item, penalty in penalties:
        if penalty is None and item.shortage_penalty is None:
            yield from _missing(auction, model, item, "shortage_penalty")
        elif not (isinstance(penalty, Real) and 0 <= float(penalty) < inf):
            message = f"{who} gives {item} the penalty {penalty!r}"
            yield Problem(message, "It must be a number, 0 or more.", auction.source, item.line)
    for part in (p for p in auction.parts if form.assigns_volume and p.max_volume is None):
        if part.price is not None and form.surplus_pays(auction, part):
            message = f"{part}: its adjusted price is below 0, so more volume would always pay"
            yield Problem(message, 'Add max-volume="...".', auction.source, part.line)
    used, unused = ("price", "total_price")[:: 1 if form.assigns_volume else -1]
    changed = {
        name
        for bid, new in zip(auction.bids, auction.adjusted.values(), strict=True)
        for name in (used, unused)
        if getattr(bid, used) is not None and getattr(new, name) != getattr(bid, name)
    }
    if changed == {unused}:
        rule = next(rule for rule in auction.rules if rule.defines("adjust"))
        message = f"adjust changes only {unused}, and model {variant.name} reads {used}"
        yield rule_problem(auction, rule, message, "Change both.")


def describe(auction: Auction) -> dict[str, object]:
    facts = {
        "name": auction.name,
        "currency": auction.currency,
        "lanes": len(auction.lanes),
        "carriers": len(auction.carriers),
        "bids": len(auction.bids),
        "package bids": sum(len(bid.lanes) > 1 for bid in auction.bids),
        "bundles with a volume by lane": sum(bid.by_lane for bid in auction.bids),
        "lanes without a bid": sum(not bids for bids in auction.bids_on.values()),
        "rules": "; ".join(map(str, auction.rules)) or "none",
        "given scenarios": len(auction.scenarios),
        "robust set": auction.robust and f"{auction.robust.set}, gamma {auction.robust.gamma:g}",
    }
    return {name: fact for name, fact in facts.items() if fact}


def _options_of(block: Any) -> dict[str, Any]:
    """An award with several assignments is reported as ``m`` is."""
    if "variant" not in vars(block):
        message = f"the block {block.name} has an auction as its instance, but no award"
        raise InputError(Problem(message, "Call add_award on it, or rename that attribute."))
    if len(block.assignments) > 1:
        return {"model": STOCHASTIC.name, "base": block.variant.name}
    return {"model": block.variant.name}


DOMAIN = Domain(
    kind="auction",
    models=(*_variant_models(VARIANTS), STOCHASTIC, ROBUST),
    default_model="r1",
    rules=RULES,
    describe=describe,
    options_of=_options_of,
    plugin_models=_variant_models,
    choices=_choices,
)
