"""A cost curve: what the best answer costs at each value of one setting of a rule."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from math import isclose

from toolkit.output.tables import Table
from toolkit.report.description import Chart, Listing, Section, Tile, new_section
from toolkit.report.measures import Entry, ratio
from toolkit.report.savings import assumed_spot_differs
from toolkit.report.wording import counted, money, number
from toolkit.results import ResultData

_OUTCOMES = {
    "optimal": "best possible",
    "converged": "converged",
    "limit": "not proved best",
    "infeasible": "infeasible",
    "unfinished": "unfinished",
    "failed": "failed",
}


def tables(result: ResultData) -> dict[str, Table]:
    """``extra`` is the cost above the cheapest, or None if it depends on an assumed spot price."""
    cheapest = _cheapest(result)

    def extra(point: Entry) -> float | None:
        if cheapest is None or point["cost"] is None or assumed_spot_differs(point, cheapest):
            return None
        same = isclose(point["cost"], cheapest["cost"])
        return 0.0 if same else float(f"{point['cost'] - cheapest['cost']:.12g}")

    return {"curve": [{**point, "extra": extra(point)} for point in result.points]}


def _cheapest(result: ResultData) -> Entry | None:
    """The first of the points that cost least."""
    solved = [point for point in result.points if point["cost"] is not None]
    least = min((point["cost"] for point in solved), default=0)
    return next((point for point in solved if isclose(point["cost"], least)), None)


def _axis(result: ResultData) -> str:
    if (result.rule, result.setting, result.settings.keys() - {"min"}) == ("winners", "max", set()):
        return "Most carriers allowed"
    return " ".join([result.rule, *map("=".join, result.settings.items()), result.setting])


def section(result: ResultData) -> Section:
    cheapest, rows = _cheapest(result), tables(result)["curve"]
    counts = Counter(point["status"] for point in result.points)
    others = [
        f"{n:,} {_OUTCOMES[s]}" for s, n in counts.items() if s not in ("optimal", "converged")
    ]
    verdict = "No value gave a solution."
    if cheapest:
        cost, at = money(cheapest["cost"], result.currency), number(cheapest["value"])
        verdict = f"The lowest cost found is {cost}, first reached at {result.setting} = {at}."
    verdict += f" Of {counted(len(rows), 'value')}: {', '.join(others)}." * bool(others)
    found = new_section("Cost curve", result, verdict)
    if result.replaces:
        found.facts = {"In place of": result.replaces, **found.facts}
    if cheapest:
        found.tiles = [Tile("Lowest cost", cheapest["cost"], money=True)]
    assumed = any(point["assumed_spot_cost"] for point in rows)
    if assumed:
        found.warnings.append(
            "Some costs include loads at a spot price that is assumed, not quoted. "
            "No difference that rests on it is shown."
        )
    differs = any(
        p["cost"] and not isclose(p["objective"] or 0, p["cost"], rel_tol=1e-7) for p in rows
    )
    found.listings = [
        Listing(
            "Cost at each value",
            rows,
            {
                _axis(result): "value",
                "Cost $": "cost",
                "Above the lowest $": "extra",
                "Relative %": lambda row: ratio(row["extra"], (cheapest or {}).get("cost")),
                **({"At assumed spot prices $": "assumed_spot_cost"} if assumed else {}),
                **({"Objective $": "objective"} if differs else {}),
                "Carriers": "carriers",
                "Outcome": lambda row: _OUTCOMES[row["status"]],
                "Gap %": lambda row: row["gap"] if row["status"] == "limit" else None,
            },
            {"Why": "reason"},
            "The objective is what was minimised, and may differ from the cost." * differs,
            brief=60,
        )
    ]
    failures = dict.fromkeys(p["reason"] for p in rows if p["status"] == "failed" and p["reason"])
    found.notes += failures
    return found


def charts(result: ResultData) -> Iterator[Chart]:
    from toolkit.report.plots.costs import cost_curve

    if _cheapest(result):
        unit = f"Cost ({result.currency})" if result.currency else "Cost"
        points = [(p["value"], p["cost"], _OUTCOMES[p["status"]]) for p in result.points]
        draw = partial(cost_curve, points=points, x=_axis(result), y=unit)
        caption = "The cost axis need not start at zero."
        yield Chart("curve", "What each value costs", caption, draw, wide=True)
