"""The auction models, their methods, and what each needs from an instance."""

from collections.abc import Iterator
from dataclasses import fields

from formulations.auction import business, rules
from formulations.auction.data import Auction, Bid, Gamma, Lane, Normal, UncertaintySet
from formulations.auction.variants import VARIANTS, Variant
from formulations.errors import Problem
from toolkit.auction.options import AuctionOptions
from toolkit.domain import Domain, Model
from toolkit.options import flag_of

_DETERMINISTIC = {
    "auto": "The tightest equivalent model, with a starting award.",
    "plain": "The model as printed.",
}
MODELS = (
    *(Model(variant.name, variant.summary, _DETERMINISTIC) for variant in VARIANTS.values()),
    Model(
        "m",
        "Least mean cost over scenarios of volume (7.10)-(7.18), on c1 or --base.",
        {
            "auto": "Set packing where the rules allow it, else extensive or l-shaped.",
            "extensive": "One assignment block a scenario.",
            "mca": "Algorithm 7.1: the best of several small samples.",
            "l-shaped": "Cuts from one warm linear program a scenario.",
        },
    ),
    Model(
        "ro",
        "Least worst-case cost over a set of volumes (8.1), on c2 or --base.",
        {
            "auto": "The reduced model where it is valid, else ccg.",
            "p7": "One assignment block a vertex (8.22)-(8.27).",
            "benders": "Algorithms 8.1 and 8.2.",
            "ccg": "Column-and-constraint generation.",
        },
    ),
)

_LANE_NEEDS = {"lane-shortage": ("shortage_penalty",)}
_BID_NEEDS = {"bid-shortage": ("shortage_penalty",)}
_ONLY_FOR = {
    "base": ("m", "ro"),
    "history": ("m",),
    "assess": ("m",),
    "cvar_weight": ("m",),
    "robust_set": ("ro",),
    "gamma": ("ro",),
}


def variant_of(auction: Auction, options: AuctionOptions) -> Variant:
    """The deterministic variant that the model is, or stands on."""
    if options.model in VARIANTS:
        return VARIANTS[options.model]
    return VARIANTS[options.base or auction.base or {"m": "c1", "ro": "c2"}[options.model]]


def uncertainty_of(auction: Auction, options: AuctionOptions) -> UncertaintySet | None:
    given = auction.robust
    kind = options.robust_set or (given.set if given else "clt")
    gamma = given.gamma if given and options.gamma is None else options.gamma
    return None if gamma is None else UncertaintySet(kind, gamma)


def problems(auction: Auction, options: AuctionOptions) -> Iterator[Problem]:
    """Why the chosen model cannot run on this auction."""
    model, form = options.model, variant_of(auction, options).form
    for item in fields(options):
        models = _ONLY_FOR.get(item.name, (model,))
        if model not in models and getattr(options, item.name) != item.default:
            message = f"{flag_of(item.name)} does not apply to the model {model}"
            yield Problem(message, f"Use it with --model {' or '.join(models)}.")

    def missing(item: Lane | Bid, *names: str) -> Iterator[Problem]:
        for name in names:
            if getattr(item, name) is None:
                attribute = name.replace("_", "-")
                message = f"{_title(item)}: {attribute} is missing, and model {model} needs it"
                remedy = f'Add {attribute}="...", or choose another model.'
                yield Problem(message, remedy, auction.source, item.line)

    if form == "cover":
        for bid in (bid for bid in auction.bids if bid.total_price is None):
            if bid.price is None:
                yield from missing(bid, "total_price")
            else:
                yield from (p for i in bid.lanes for p in missing(auction.lane[i], "volume"))
        for rule in (rule for rule in auction.rules if rule.stage == "assignment"):
            message = f'rule "{rule.name}" is about volumes, and model scp assigns none'
            remedy = f"Choose another model, or add --without {rule.name}."
            yield Problem(message, remedy, auction.source, rule.line)
        return
    for bid in auction.bids:
        yield from missing(bid, "price", "min_volume", "max_volume", *_BID_NEEDS.get(form, ()))
    uncertainty = uncertainty_of(auction, options)
    if model == "ro" and uncertainty is None:
        remedy = 'Add <robust set="budget" gamma="2"/>, or give --robust-set and --gamma.'
        yield Problem("model ro needs an uncertainty set", remedy, auction.source)
    for lane in auction.lanes:
        yield from missing(lane, "spot_price", *_LANE_NEEDS.get(form, ()))
        if model != "m":
            yield from missing(lane, "volume")
        if model == "ro" and uncertainty:
            yield from missing(lane, "std_dev" if uncertainty.set == "clt" else "deviation")
        if model == "m" and not auction.scenarios and not options.history:
            if isinstance(lane.distribution, Gamma | Normal) or lane.std_dev == 0:
                yield from missing(lane, "volume", "std_dev")
            elif lane.distribution is None:
                message = f"{_title(lane)}: its volume has no distribution to draw from"
                remedy = (
                    'Add one, such as <gamma/>; or std-dev="0"; or give scenarios or --history.'
                )
                yield Problem(message, remedy, auction.source, lane.line)


def _title(item: Lane | Bid) -> str:
    if isinstance(item, Lane):
        return f'lane "{item.id}"'
    return f'bid "{item.id}" of carrier "{item.carrier}"'


def describe(auction: Auction) -> dict[str, object]:
    facts = {
        "name": auction.name,
        "lanes": len(auction.lanes),
        "carriers": len(auction.carriers),
        "bids": len(auction.bids),
        "package bids": sum(len(bid.lanes) > 1 for bid in auction.bids),
        "lanes without a bid": sum(not bids for bids in auction.bids_on.values()),
        "rules": "; ".join(map(str, auction.rules)) or "none",
        "given scenarios": len(auction.scenarios),
        "robust set": auction.robust and f"{auction.robust.set}, gamma {auction.robust.gamma:g}",
    }
    return {name: fact for name, fact in facts.items() if fact}


DOMAIN = Domain(
    "auction", MODELS, "r1", rules.RULES + business.RULES, AuctionOptions, describe, problems
)
