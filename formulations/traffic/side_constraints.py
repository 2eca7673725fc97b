"""Side constraints on the equilibrium: rows on arc entries, kept because travellers pay for them.

Each row has a multiplier, its shadow price, which is 0 unless the row binds. A selfish traveller
pays that price, times the row's coefficient, on making an entry that the row counts.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Self, TypeAlias

import pyomo.core as pyo
from pyomo.core.expr.numvalue import NumericValue
from pyomo.mpec import Complementarity, complements
from pyomo.repn import generate_standard_repn

from formulations.errors import InputError, Problem, suggest
from formulations.rows import add_rules
from formulations.rules import Rule, blaming
from formulations.traffic.costs import add_charges
from formulations.traffic.data import VEHICLE_CLASSES, Traffic, VehicleClass
from formulations.traffic.rules import Charge

Expression: TypeAlias = NumericValue | float
"""A Pyomo expression in the model's variables, or a number where it depends on none."""


def entry_count(
    instance: Traffic, arc: str, vehicles: str, start: float | None, end: float | None
) -> Charge:
    """The entries to count, as the toll of 1 that they would pay. Raises ``InputError``."""
    if arc not in (arcs := instance.arc_index):
        raise InputError(Problem(f'entries: there is no arc "{arc}"', suggest(str(arc), arcs)))
    if vehicles not in VEHICLE_CLASSES:
        raise InputError(f'entries: the vehicles are "cars" or "trucks", not {vehicles!r}')
    period = -math.inf if start is None else start, math.inf if end is None else end
    if not period[0] < period[1]:
        raise InputError(f"entries: the end ({end}) is not after the start ({start})")
    return Charge(arc, vehicles, 1.0, *period)


def shares(m: pyo.Block, count: Charge) -> dict[tuple[str, int], Expression]:
    """By slot, the share of its departures that make these entries."""
    routes = {route.id for route in m.network.routes if count.arc in route.arcs}
    slots = [slot for slot in m.slots if slot[0] in routes]
    if (count.start, count.end) == (-math.inf, math.inf):
        return dict.fromkeys(slots, 1.0)
    name = f"entering {count.arc} from {count.start!r} to {count.end!r}"
    if (share := m.component(name)) is None:
        share = add_charges(m, name, {"all": [count]})
    return {slot: share["all", *slot] for slot in slots}


def entries(m: pyo.Block, count: Charge) -> Expression:
    rate, length = m.component(count.vehicles), m.network.instance.horizon.interval_length
    return length * sum(share * rate[slot] for slot, share in shares(m, count).items())


class Entries:
    """What a rule of the stage ``equilibrium`` sees as ``model``. Its rows are linear in these."""

    block: pyo.Block

    def __init__(self, instance: Traffic, counted: pyo.VarList) -> None:
        self._instance, self._counted, self._counts = instance, counted, dict[Charge, Any]()

    def entries(
        self, arc: str, vehicles: VehicleClass, start: float | None = None, end: float | None = None
    ) -> Expression:
        """How many ``"cars"`` or ``"trucks"`` enter the arc of this id, from start until end."""
        if (count := entry_count(self._instance, arc, vehicles, start, end)) not in self._counts:
            self._counts[count] = self._counted.add()
        return self._counts[count]

    def _with(self, block: pyo.Block) -> Self:
        self.block = block
        return self


class EntryRow(NamedTuple):
    """``low ≤ Σ entries ≤ high``. Each of the ``counts`` has its coefficient as the amount."""

    rule: Rule
    key: Any
    counts: tuple[Charge, ...]
    low: float
    high: float


def rows_on_entries(instance: Traffic, rules: Iterable[Rule]) -> Iterator[EntryRow]:
    """The rules' rows as plain numbers, with no model of the traffic."""
    b = pyo.ConcreteModel()
    b.counted = pyo.VarList()
    view = Entries(instance, b.counted)
    for rule in rules:
        yield from _add_rows(b, rule, view)


def _add_rows(b: pyo.Block, rule: Rule, view: Entries) -> list[EntryRow]:
    add_rules(b, [rule], view._instance, view._with)
    count_of, rows = {id(variable): count for count, variable in view._counts.items()}, []
    with blaming(view._instance, rule, "price its rows"):
        for key, row in view.block.rows.items():
            terms = generate_standard_repn(row.body, quadratic=False)
            if not terms.is_linear() or any(id(v) not in count_of for v in terms.linear_vars):
                raise InputError(f"row {key!r} is not linear in model.entries alone")
            parts = zip(terms.linear_vars, terms.linear_coefs, strict=True)
            counts = tuple(count_of[id(v)]._replace(amount=factor) for v, factor in parts)
            low, high = (
                -math.inf if row.lb is None else row.lb,
                math.inf if row.ub is None else row.ub,
            )
            rows.append(EntryRow(rule, key, counts, low - terms.constant, high - terms.constant))
    return rows


@dataclass(frozen=True)
class Multiplier:
    """The shadow price of one side of a row. ``price`` is in the time units of cars."""

    block: pyo.Block
    key: Any
    price: Any
    sign: int
    """1 for an upper limit or an equation, and −1 for a lower limit, which pays travellers."""
    counts: tuple[Charge, ...]
    """The entries that the row counts, each with its coefficient as the amount."""


def add_side_constraints(m: pyo.Block) -> None:
    """The block ``side_constraints``, with a block for each rule, and all their ``multipliers``."""
    instance = m.network.instance
    m.side_constraints = b = pyo.Block(concrete=True)
    b.counted, b.counting, b.multipliers = pyo.VarList(), pyo.ConstraintList(), []
    view = Entries(instance, b.counted)
    for rule in (rule for rule in instance.rules if rule.stage == "equilibrium"):
        rows = _add_rows(b, rule, view)
        b.multipliers += _priced(view.block, rows, instance.horizon.interval_length)
    for count, variable in view._counts.items():
        b.counting.add(variable == entries(m, count))


def _priced(b: pyo.Block, rows: list[EntryRow], length: float) -> Iterator[Multiplier]:
    """Put 0 ≤ price ⊥ room ≥ 0 in place of each inequality."""
    b.price, b.room, b.room_left, pairs = pyo.VarList(), pyo.VarList(), pyo.ConstraintList(), []
    for _, key, counted, _, _ in rows:
        if (row := b.rows[key]).equality:
            yield Multiplier(b, key, b.price.add(), 1, counted)
            continue
        row.deactivate()
        for sign, limit in ((1, row.ub), (-1, row.lb)):
            if limit is not None:
                price, room = b.price.add(), b.room.add()
                price.bounds = room.bounds = 0, None
                b.room_left.add(length * room == sign * (limit - row.body))
                pairs.append(complements(price >= 0, room >= 0))
                yield Multiplier(b, key, price, sign, counted)
    b.price_only_when_full = Complementarity(range(len(pairs)), rule=lambda _, n: pairs[n])


def multipliers_of(m: pyo.Block) -> list[Multiplier]:
    return m.side_constraints.multipliers if hasattr(m, "side_constraints") else []


def shadow_charges(m: pyo.Block, vehicles: VehicleClass) -> dict[tuple[str, int], Expression]:
    """What a traveller of this class pays in shadow prices, by slot and in its own time units."""
    instance, charges = m.network.instance, dict[tuple[str, int], Any]()
    unit = instance.value_of_time("cars") / instance.value_of_time(vehicles)
    for each in multipliers_of(m):
        for count in (count for count in each.counts if count.vehicles == vehicles):
            for slot, share in shares(m, count._replace(amount=1.0)).items():
                paid = each.sign * count.amount * unit * each.price * share
                charges[slot] = charges.get(slot, 0.0) + paid
    return charges
