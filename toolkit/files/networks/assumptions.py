"""The part of an import's account that is the same for every format."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from formulations.traffic.data import Traffic
from formulations.traffic.rules import Toll, TruckBan, charges_of, closures_of
from toolkit.files.networks.account import NetworkAccount
from toolkit.files.networks.settings import NetworkSettings

SHORT_TRIP, USUAL_TRIP, LONG_TRIP = 1.0, 15.0, 240.0
"""Minutes. A median trip outside this range gets a warning, with the unit that brings it nearest
to the usual one. A narrower range would warn of more real networks. All three are judgements."""


def check_times(times: Any, units: Mapping[str, float], account: NetworkAccount) -> None:
    """Tell the free-flow times of the pairs, and warn if they look like another unit's."""
    middle = float(np.median(times))
    account.note(
        f"On empty roads the median pair is then {middle:.3g} minutes apart, and the farthest "
        f"{times.max():.3g}. If that looks wrong, check the units."
    )
    if SHORT_TRIP * (1 - 1e-9) <= middle <= LONG_TRIP:
        return
    others = {
        unit: middle * factor
        for unit, factor in units.items()
        if middle * factor > 0 and (factor > 10 if middle < SHORT_TRIP else factor < 0.1)
    }
    likely = sorted(others, key=lambda unit: abs(math.log(others[unit] / USUAL_TRIP)))
    guesses = ", or ".join(f"{unit}, which makes it {_span(others[unit])}" for unit in likely[:2])
    advice = f"The likely unit is {guesses}." if likely else "Check the units."
    account.warn(f"The median trip takes {_span(middle)} on empty roads. {advice}")


def _span(minutes: float) -> str:
    if minutes < 1:
        return f"{60 * minutes:.3g} seconds"
    if minutes < 120:
        return f"{minutes:.3g} minutes"
    return f"{minutes / 60:.3g} hours" if minutes < 2880 else f"{minutes / 1440:,.0f} days"


def tell_rules(
    instance: Traffic, settings: NetworkSettings, currency: str, account: NetworkAccount
) -> None:
    bans = [rule for rule in instance.rules if isinstance(rule, TruckBan)]
    account.note("Trucks are banned from links", (a for b in bans if not b.timed for a in b.arcs))
    timed = {closure.arc: None for closure in closures_of(instance)}
    account.note("Trucks are banned for a part of the day from links", timed)
    horizon = instance.horizon
    periods = {r.period for r in instance.rules if isinstance(r, TruckBan | Toll)}
    within = [p for p in periods if p[0] < horizon.end and p[1] > horizon.start]
    changes = sorted({time for period in periods for time in period if math.isfinite(time)})
    if changes and not any(0 <= t < math.inf for period in within for t in period):
        account.warn(
            f"Bans and tolls by time of day change at minutes {changes[0]:g} to {changes[-1]:g} "
            f"after midnight, but departures lie between minutes {horizon.start:g} and "
            f"{horizon.end:g}. Give the time of day with --start and --end, or --depart."
        )
    if charges := charges_of(instance):
        dearest = max(charge.amount for charge in charges)
        text = (
            f"The tolls on {len({charge.arc for charge in charges}):,} of the links are paid on "
            f"entry, and the dearest is {f'{dearest:g} {currency}'.strip()}."
        )
        if settings.value_of_time is None:
            account.warn(
                f"{text} No value of time is given, so that toll counts as {dearest:g} minutes. "
                "Give --value-of-time, in the tolls' money per minute."
            )
        else:
            account.note(text)


def tell_settings(
    instance: Traffic, settings: NetworkSettings, has_trucks: bool, account: NetworkAccount
) -> None:
    """``has_trucks`` says whether the trip tables gave trucks of their own."""
    horizon, half, note = instance.horizon, settings.arrival_spread / 2, account.note
    note(
        f"Departures lie between minutes {horizon.start:g} and {horizon.end:g}, in "
        f"{horizon.intervals} intervals (--start, --end, --intervals)."
    )
    if settings.depart:
        first, last = settings.depart
        note(f"Everyone leaves evenly from minute {first:g} to {last:g} (--depart).")
        if 0 < first < last <= 24:
            account.warn(
                f"--depart is in minutes. If you meant hours, give {60 * first:g} {60 * last:g}."
            )
    if settings.early or settings.late:
        wish = f"{instance.arrival.time:g}" + (f", give or take {half:g} by pair" if half else "")
        note(f"Everyone wishes to arrive at minute {wish} (--arrival-time, --arrival-spread).")
        note(
            f"The arrival penalty is {settings.penalty}: {settings.early:g} early and "
            f"{settings.late:g} late (--penalty, --early, --late)."
        )
    else:
        note("Nobody pays for arriving early or late (--arrival-time, --early, --late).")
    note(
        f"All trips in the table, times {settings.demand_scale:g}, are made within that horizon "
        "(--demand-scale)."
    )
    share, weight = f"{100 * settings.truck_share:g}%", f"{settings.car_equivalents:g} cars"
    if has_trucks:
        note(f"Trucks have trips of their own, and each counts for {weight} (--car-equivalents).")
        if settings.truck_share:
            account.warn(f"Besides the tables' own trucks, {share} of the cars become trucks.")
    else:
        note(
            f"{share} of them are trucks, each counting for {weight} (--truck-share, "
            "--truck-trips, --car-equivalents)."
        )
    if settings.value_of_time or settings.truck_value_of_time:
        note(
            f"A minute costs a car {instance.car_value_of_time:g} and a truck "
            f"{instance.truck_value_of_time:g} (--value-of-time, --truck-value-of-time)."
        )
    if settings.link_model == "queue":
        note("Arcs are point queues, which delay nobody below capacity (--link-model).")
    elif any(arc.slope and arc.free_flow_time for arc in instance.arcs):
        note(
            "The delay model will inflate the travel times: it counts moving vehicles as "
            "congestion, so an arc at half its capacity takes twice its free-flow time. For "
            "realistic times, give --link-model queue."
        )
