"""The built-in rules of an auction. Each follows the same contract as a plug-in's."""

from collections.abc import Iterable

from formulations.auction.rules.business import (
    ForbidAward,
    ForceAward,
    IncumbentVolume,
    KeepIncumbents,
    LaneLimit,
    PriceAdjustment,
    SpendLimit,
    VolumeLimit,
    WinnerFee,
    WinnerLimit,
)
from formulations.auction.rules.classic import CarrierVolume, Coverage, ExclusiveLanes, Winners, Xor
from formulations.auction.rules.terms import Discount, MinAward, WholeLoads
from formulations.rules import Rule

RULES = (
    *(Xor, Winners, ExclusiveLanes, Coverage, CarrierVolume),
    *(SpendLimit, VolumeLimit, LaneLimit, WinnerLimit),
    *(ForceAward, ForbidAward, KeepIncumbents, IncumbentVolume),
    *(PriceAdjustment, WinnerFee),
    *(Discount, WholeLoads, MinAward),
)


def holds(rules: Iterable[Rule], kind: type[Rule]) -> bool:
    """Whether there is a rule of exactly this kind. A subclass may have other rows."""
    return any(type(rule) is kind for rule in rules)
