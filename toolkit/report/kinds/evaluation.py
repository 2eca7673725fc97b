"""Competing awards on common scenarios: which is cheapest, and which is safest."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from toolkit.output.tables import Table
from toolkit.report.description import Chart, Listing, Section, Tile, new_section
from toolkit.report.measures import Entry, ratio
from toolkit.report.savings import assumed_spot_differs
from toolkit.report.tables import rows_of
from toolkit.report.wording import compact, counted, money, rule_words, short_labels
from toolkit.results import ResultData

MAX_CURVES = 8
"""As many as there are colours for them."""


def tables(result: ResultData) -> dict[str, Table]:
    evaluations = [
        _flat(entry) | {"broken_rules": " ".join(rule["rule"] for rule in entry["broken_rules"])}
        for entry in result.evaluations
    ]
    terms = [
        {"award": entry["label"], **term, "settings": rule_words(term)}
        for entry in result.evaluations
        for term in entry.get("cost_terms") or ()
    ]
    differences = rows_of("differences", map(_flat, _differences(result)))
    found = {"evaluations": evaluations, "differences": differences}
    return {**found, **({"cost_terms": terms} if terms else {})}


def _differences(result: ResultData) -> list[Entry]:
    """The paired differences, with no numbers for those that depend on an assumed spot price."""
    entries = {entry["label"]: entry for entry in result.evaluations}
    return [
        {**pair, **dict.fromkeys(("mean", "ci95", "wins"))}
        if assumed_spot_differs(*(entries.get(pair[side], {}) for side in ("award", "against")))
        else pair
        for pair in result.differences
    ]


def _flat(entry: Entry) -> dict[str, Any]:
    low, high = entry["ci95"] or (None, None)
    plain = {key: value for key, value in entry.items() if not isinstance(value, list | dict)}
    quantiles = {f"quantile_{level}": q for level, q in (entry.get("quantiles") or {}).items()}
    return plain | {"ci95_low": low, "ci95_high": high} | quantiles


def section(result: ResultData) -> Section:
    short, rows = short_labels(entry["label"] for entry in result.evaluations), tables(result)
    found = new_section("Risk from uncertain volume", result, _verdict(result))
    found.tiles = [
        Tile(
            name, entry["mean"], f"expected; {compact(entry['cvar'])} in the {_tail(result)}", True
        )
        for name, entry in _priced(result, MAX_CURVES).items()
    ]

    def name(key: str, row: Entry) -> str:
        label: str = row[key]
        return short.get(label, label) + " (breaks a rule)" * bool(row.get("broken_rules"))

    def wins(row: Entry) -> float | None:
        return ratio(row["wins"], result.scenarios)

    found.listings = [
        Listing(
            "Cost of each award",
            rows["evaluations"],
            {
                "Award": partial(name, "label"),
                "Mean $": "mean",
                "Good case (5%) $": "quantile_0.05",
                "Median $": "quantile_0.5",
                "Bad case (95%) $": "quantile_0.95",
                f"Mean of the {_tail(result)} $": "cvar",
                "At assumed spot prices $": lambda row: row.get("assumed_spot_cost") or None,
                "Cheapest in %": wins,
            },
            {"Mean at least $": "ci95_low", "Mean at most $": "ci95_high"},
        ),
        Listing(
            "Head to head",
            rows["differences"],
            {
                "Award": partial(name, "award"),
                "Against": partial(name, "against"),
                "Extra cost ±$": "mean",
                "At least ±$": "ci95_low",
                "At most ±$": "ci95_high",
                "No dearer in %": wins,
            },
            caption="Compared scenario by scenario. The bounds hold with 95% confidence.",
        ),
        Listing(
            "Costs that rules add",
            rows.get("cost_terms", []),
            {
                "Award": partial(name, "award"),
                "Rule": lambda term: term.get("words") or term["settings"],
                "Mean $": "cost",
            },
        ),
    ]
    return found


def _tail(result: ResultData) -> str:
    return f"worst {100 * (1 - result.cvar_level):.3g}%"


def _priced(result: ResultData, most: int | None = None) -> dict[str, Entry]:
    """The cheapest awards that could be priced, in their own order and by their short labels."""
    short = short_labels(entry["label"] for entry in result.evaluations)
    needed = ("mean", "cvar", "quantiles", "histogram")
    priced = [e for e in result.evaluations if all(e[key] is not None for key in needed)]
    cheapest = sorted(priced, key=lambda entry: entry["mean"])[:most]
    return {short[entry["label"]]: entry for entry in priced if entry in cheapest}


def _verdict(result: ResultData) -> str:
    over, priced = f"Over {counted(result.scenarios, result.source + ' scenario')}", _priced(result)
    if not priced:
        return f"{over}, no award could be priced."
    kept = {name: entry for name, entry in priced.items() if not entry["broken_rules"]}
    among = " of those that keep the rules" if 0 < len(kept) < len(priced) else ""
    pool = kept or priced
    best, safest = (min(pool, key=lambda name: pool[name][key]) for key in ("mean", "cvar"))
    mean = money(pool[best]["mean"], result.get("currency"))
    if len(priced) == 1:
        return f"{over}, “{best}” costs {mean} on average."
    if (won := pool[best].get("awards")) and all(e.get("awards") == won for e in priced.values()):
        return f"{over}, the awards are the same, and cost {mean} on average."
    text = f"{over}, “{best}” has the lowest expected cost{among}: {mean}."
    unclear = any(
        pool[best]["label"] in (pair["award"], pair["against"])
        and (None in (bounds := pair["ci95"] or [None]) or bounds[0] <= 0 <= bounds[1])
        for pair in result.differences
    )
    if any(assumed_spot_differs(pool[best], entry) for entry in pool.values()):
        return f"{text} Its lead rests on spot prices that are assumed, so it is no saving."
    text += " Its lead is within the sampling error." * unclear
    return f"{text} {'It is also' if safest == best else f'“{safest}” is'} the safest in bad cases."


def charts(result: ResultData) -> Iterator[Chart]:
    from toolkit.report.plots.costs import distributions, ranges

    if shown := _priced(result, MAX_CURVES):
        caption = "A dashed line marks each mean."
        caption += f" The {len(shown)} cheapest awards." * (len(shown) < len(_priced(result)))
        draw = partial(distributions, awards=shown)
        yield Chart("distributions", "Cost distributions", caption, draw)
        caption = "The box holds half of the scenarios, and the line 90%."
        draw = partial(ranges, awards=shown, tail=f"Mean of the {_tail(result)} (CVaR)")
        yield Chart("ranges", "Range of cost", caption, draw)
