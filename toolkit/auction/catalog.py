"""The auction models, their methods, and what each needs from an instance."""

from collections.abc import Iterable, Iterator
from dataclasses import fields
from functools import partial
from math import inf
from numbers import Real
from typing import Any

from formulations.auction.data import Auction, Bid, Gamma, Lane, Normal
from formulations.auction.forms import Form
from formulations.auction.rules import RULES
from formulations.auction.uncertainty import SETS, Polytope
from formulations.auction.variants import VARIANTS, Variant
from formulations.errors import InputError, Problem, suggest, users_code
from formulations.rules import contract_problems, parameter_problems, rule_problem
from toolkit.auction.options import AuctionOptions
from toolkit.runtime.domain import Domain, Model
from toolkit.runtime.errors import LOAD_PLUGIN
from toolkit.runtime.options import flag_of

_DETERMINISTIC = {
    "auto": "The exact method that suits the auction's structure, on a tightened model.",
    "plain": "The mixed-integer program as formulated, handed to the solver.",
}


def _models(parts: Iterable[Any]) -> Iterator[Model]:
    return (Model(v.name, v.summary, _DETERMINISTIC) for v in parts if isinstance(v, Variant))


MODELS = (
    *_models(VARIANTS),
    Model(
        "m",
        "Two-stage stochastic: sample average approximation (7.10)-(7.18), on c1 or --base.",
        {
            "auto": "Set packing where lanes are exclusive and the rules allow it, else extensive "
            "or l-shaped.",
            "extensive": "The extensive form, with one copy of the assignment for each scenario.",
            "mca": "Monte Carlo approximation (Algorithm 7.1): the best award of several samples.",
            "l-shaped": "The multi-cut L-shaped method, started from conditional means.",
        },
    ),
    Model(
        "ro",
        "Two-stage robust: least worst-case cost over an uncertainty set (8.1), on c2 or --base.",
        {
            "auto": "A reduced vertex reformulation where the set and rules allow it, else ccg.",
            "p7": "The vertex reformulation (8.22)-(8.27), with an assignment for each vertex.",
            "benders": "Benders decomposition (Algorithms 8.1 and 8.2).",
            "ccg": "Column-and-constraint generation.",
        },
    ),
)

_ONLY_FOR = {
    "base": ("m", "ro"),
    "history": ("m",),
    "assess": ("m",),
    "cvar_weight": ("m",),
    "robust_set": ("ro",),
    "gamma": ("ro",),
}


def _variants(extensions: Iterable[Any]) -> dict[str, Variant]:
    return {part.name: part for part in (*VARIANTS, *extensions) if isinstance(part, Variant)}


def _choices(extensions: Iterable[Any]) -> dict[tuple[str, str], list[str]]:
    bases = [name for name, variant in _variants(extensions).items() if variant.form.assigns_volume]
    return {(".", "base"): bases, ("robust", "set"): list(sets_for(extensions))}


def variant_of(auction: Auction, options: AuctionOptions) -> Variant:
    """The deterministic variant that the model is, or stands on."""
    known, bases = _variants(auction.extensions), _choices(auction.extensions)[".", "base"]
    base = options.base or auction.base or ("c2" if options.model == "ro" else "c1")
    if base not in bases:
        message = f'there is no variant "{base}" that can be the base of m or ro'
        remedy = f"{suggest(base, bases)} {LOAD_PLUGIN}"
        raise InputError(Problem(message, remedy, None if options.base else auction.source))
    return known.get(options.model) or known[base]


def sets_for(extensions: Iterable[Any]) -> dict[str, type[Polytope]]:
    return {part.name: part for part in (*SETS, *extensions) if not isinstance(part, Variant)}


def uncertainty_of(auction: Auction, options: AuctionOptions) -> Polytope:
    """The set that the model ``ro`` guards against."""
    known = sets_for(auction.extensions)
    given = auction.robust
    name = options.robust_set or (given.set if given else "clt")
    if name not in known:
        remedy = f"{suggest(name, known)} {LOAD_PLUGIN}"
        source = None if options.robust_set else auction.source
        raise InputError(Problem(f'there is no uncertainty set "{name}"', remedy, source))
    for gamma in (options.gamma, given.gamma if given else None, known[name].default_gamma):
        if gamma is not None:
            return known[name](auction, gamma)
    remedy = 'Add <robust set="budget" gamma="2"/>, or give --robust-set and --gamma.'
    raise InputError(Problem("model ro needs an uncertainty set", remedy, auction.source))


def problems(auction: Auction, options: AuctionOptions) -> Iterator[Problem]:
    """Why the chosen model cannot run on this auction."""
    model, variant = options.model, variant_of(auction, options)
    if not auction.bids:  # a list of lanes, which `Case.of` refuses, lacks what every model needs
        return
    for item in fields(options):
        models = _ONLY_FOR.get(item.name, (model,))
        if model not in models and getattr(options, item.name) != item.default:
            message = f"{flag_of(item.name)} does not apply to the model {model}"
            yield Problem(message, f"Use it with --model {' or '.join(models)}.")
    if options.backups is not None and not variant.form.assigns_volume:
        message = f"--backups routes loads, and model {model} assigns none"
        yield Problem(message, "Choose another model.")
    auction, form = variant.applied_to(auction), variant.form
    yield from contract_problems(auction)  # the variant's rules too
    for rule in variant.rules:
        yield from parameter_problems(auction, rule)
    for rule in () if form.assigns_volume else auction.rules_of("assignment"):
        message = f'rule "{rule.name}" is about volumes, and model {model} assigns none'
        remedy = f"Choose another model, or add --without {rule.name}."
        yield Problem(message, remedy, auction.source, rule.line)
    faults = list(_data_problems(auction, form, options))
    yield from faults
    try:
        yield from _price_problems(auction, variant, model)
    except InputError as error:  # a plug-in may fail only because the data is incomplete
        yield from () if faults else error.problems


def _missing(auction: Auction, model: str, item: Lane | Bid, *names: str) -> Iterator[Problem]:
    for name in names:
        if getattr(item, name) is None:
            attribute = name.replace("_", "-")
            message = f"{item}: {attribute} is missing, and model {model} needs it"
            remedy = f'Add {attribute}="...", or choose another model.'
            yield Problem(message, remedy, auction.source, item.line)


def _data_problems(auction: Auction, form: Form, options: AuctionOptions) -> Iterator[Problem]:
    model = options.model
    missing = partial(_missing, auction, model)
    if not form.assigns_volume:
        for bid in (bid for bid in auction.bids if bid.total_price is None):
            if bid.price is None:
                yield from missing(bid, "total_price")
            else:
                yield from (p for i in bid.lanes for p in missing(auction.lane[i], "volume"))
        return
    for part in auction.parts:
        yield from missing(part, "price", "min_volume")
    needs = ("spot_price", *(() if model == "m" else ("volume",)))
    needs += uncertainty_of(auction, options).needs if model == "ro" else ()
    for lane in auction.lanes:
        yield from missing(lane, *needs)
        if model == "m" and not auction.scenarios and not options.history:
            if isinstance(lane.distribution, Gamma | Normal) or lane.std_dev == 0:
                yield from missing(lane, "volume", "std_dev")
            elif lane.distribution is None:
                message = f"{lane}: its volume has no distribution to draw from"
                remedy = (
                    'Add one, such as <gamma/>; or std-dev="0"; or give scenarios or --history.'
                )
                yield Problem(message, remedy, auction.source, lane.line)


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


DOMAIN = Domain(
    "auction",
    MODELS,
    "r1",
    RULES,
    AuctionOptions,
    describe,
    problems,
    plugin_models=_models,
    choices=_choices,
)
