"""Results side by side, and what moves from the first to each of the others."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from toolkit.output.tables import Table
from toolkit.report.description import MAX_BARS, Chart, Listing, Section, Tile
from toolkit.report.measures import Entry, ratio
from toolkit.report.tables import flat, rows_of
from toolkit.report.wording import compact, counted, money, number, short_labels
from toolkit.results import ResultData

_MOVES = {"carrier": "change carrier", "bid": "change bid only", "volume": "change volume only"}


def tables(result: ResultData) -> dict[str, Table]:
    found: dict[str, Table] = {"results": rows_of("results", result.results)}
    keys = ("carriers", "lanes") if result.of == "auction" else ("demands", "arcs")
    for key in ("costs", *keys):
        name = f"{key.removesuffix('s')}_changes"
        entries = (
            {"result": change["label"], "against": change["against"], **entry}
            for change in result.changes
            for entry in change[key]
        )
        found[name] = rows_of(name, entries)
    return found


def _named(result: ResultData) -> Iterator[tuple[Entry, str, str]]:
    """Each change, with the short labels of the results before and after it."""
    short = short_labels(entry["label"] for entry in result.results)
    for change in result.changes:
        old, new = change["against"], change["label"]
        yield change, short.get(old, old), short.get(new, new)


def section(result: ResultData) -> Section:
    currency = result.get("currency")
    verdict = " ".join(_verdict(*named, currency) for named in _named(result))
    found = Section("Comparison", verdict or "There are no two solutions to compare.", result.name)
    found.warnings, found.currency, found.tiles = list(result.warnings), currency, _tiles(result)
    for change, old, new in _named(result):
        found.listings += _listings(change, result.of, f"{old} to {new}")
    return found


def _alike(result: ResultData) -> list[Entry]:
    """The results whose own costs may stand side by side."""
    unlike = {change["label"] for change in result.changes if not change["same_volumes"]}
    entries = [entry for entry in result.results if entry["label"] not in unlike]
    return entries if not unlike or len(unlike) < len(result.changes) else []


def _tiles(result: ResultData) -> list[Tile]:
    short = short_labels(entry["label"] for entry in result.results)
    tiles = [
        Tile(short[entry["label"]], "no solution", entry["status"])
        if entry["total"] is None
        else Tile(
            short[entry["label"]],
            entry["total"],
            f"model {entry['model']}, {entry['status']}",
            True,
        )
        for entry in _alike(result)
    ]
    means = {
        f"{name}, on common scenarios": change["common"][side]
        for change, old, new in _named(result)
        for name, side in ((old, "before"), (new, "after"))
        if change.get("common")
    }
    return tiles + [Tile(name, mean, "expected cost", True) for name, mean in means.items()]


def _growth(cost: Entry) -> float | None:
    return ratio(cost["change"], cost["before"])


def _verdict(change: Entry, old: str, new: str, currency: str | None) -> str:
    moved = sum(lane["move"] == "carrier" for lane in change["lanes"])
    moves = f"gives {counted(moved, 'lane')} to other carriers"
    total = next((cost for cost in change["costs"] if cost["item"] == "total"), None)
    own, common = total if change["same_volumes"] else None, change.get("common")
    sentences = []
    if own and own["change"] is not None:
        sentences.append(f"“{new}” costs {_against(own, currency)} “{old}”")
    if common and common["change"] is not None:
        over = f"Over {counted(common['scenarios'], 'common scenario')}"
        sentences.append(f"{over}, “{new}” costs on average {_against(common, currency)} “{old}”")
    if not sentences:
        cause = "a spot price that is assumed" if own or common else "different volumes"
        return (
            f"Against “{old}”, “{new}” {moves}. Their costs rest on {cause}, and are not compared."
        )
    sentences[0] += f", and {moves}" * bool(moved)
    if common and common["ci95"] and common["ci95"][0] <= 0 <= common["ci95"][1]:
        sentences.append("That is within the sampling error")
    return ". ".join(sentences) + "."


def _against(cost: Entry, currency: str | None) -> str:
    if not (extra := cost["change"]):
        return "the same as"
    share = f" ({abs(relative):.2%})" if (relative := _growth(cost)) else ""
    return f"{money(abs(extra), currency)}{share} {'more' if extra > 0 else 'less'} than"


def _sentences(change: Entry, kind: str) -> Iterator[str]:
    words = {entry["rule"]: entry["words"] for entry in change.get("rules_in_words") or ()}
    for key in ("added", "dropped"):
        for rule in change[f"rules_{key}"]:
            yield f"Rule {key}: {words.get(rule, rule).removesuffix('.')}."
    moves = Counter(lane["move"] for lane in change["lanes"])
    counts = [f"{words}: {moves[move]:,}" for move, words in _MOVES.items() if moves[move]]
    if kind == "traffic":
        yield f"Arcs whose traffic changes: {len(change['arcs']):,}."
    else:
        yield f"Lanes that {'; that '.join(counts)}." if counts else "The awards are the same."


def _winners(side: str, lane: Entry) -> str:
    """A lane's winners, with as much as it takes to show the move."""
    parts = (
        (award["name"] or award["carrier"])
        + f" / {award['bid']}" * (lane["move"] == "bid")
        + f" ({number(award['volume'])})" * (lane["move"] == "volume" or len(lane[side]) > 1)
        for award in lane[side]
    )
    return ", ".join(parts) or "spot market"


def _listings(change: Entry, kind: str, step: str) -> Iterator[Listing]:
    same, costs = change["same_volumes"], list(change["costs"])
    common = change.get("common")
    costs = (costs if same else []) + (
        [{**common, "item": "mean on common scenarios"}] if common else []
    )
    sentences = "\n".join(_sentences(change, kind))
    yield Listing(
        f"From {step}",
        costs,
        {
            "Cost": lambda cost: cost["item"].capitalize(),
            "Before $": "before",
            "After $": "after",
            "Change ±$": "change",
            "Relative ±%": _growth,
        },
        caption=sentences,
    )
    spend = {"Spend before $": "cost_before", "Spend after $": "cost_after"}
    yield Listing(
        f"By carrier, from {step}",
        list(map(flat, change["carriers"])),
        {
            "Carrier": lambda row: row["name"] or row["carrier"],
            "Lanes before": "lanes_before",
            "Lanes after": "lanes_after",
            **({"Loads ±#": "loads_change", **spend, "Change ±$": "cost_change"} if same else {}),
        },
        caption="" if costs else sentences,
    )
    yield Listing(
        f"Lanes that move, from {step}",
        change["lanes"],
        {
            "Lane": "lane",
            "Name": "name",
            "Before": partial(_winners, "before"),
            "After": partial(_winners, "after"),
            "Change in cost ±$": lambda lane: lane["cost"]["change"] if same else None,
        },
    )
    shifts = {"From": "from", "To": "to", "Cars ±": "cars_change", "Trucks ±": "trucks_change"}
    yield Listing(
        f"Change in cost by origin and destination, from {step}",
        list(map(flat, change["demands"])),
        shifts,
        {"Cars' cost after": "cars_after", "Trucks' cost after": "trucks_after"},
        brief=10,
    )
    yield Listing(
        f"Change in traffic by arc, from {step}",
        list(map(flat, change["arcs"])),
        {"Arc": "arc", **shifts, "Time at the peak ±": "peak_delay_change"},
        brief=10,
    )


def charts(result: ResultData) -> Iterator[Chart]:
    from toolkit.report.plots.costs import bars, height_for, stacks
    from toolkit.report.plots.style import BLUE, ORANGE

    short = short_labels(entry["label"] for entry in result.results)
    if solved := [e for e in _alike(result) if e["costs"] and e["total"] is not None]:
        rows = [(short[e["label"]], e["costs"], compact(e["total"])) for e in solved]
        title = "Cost split" if result.of == "auction" else "Cost by class"
        height = min(1.1 + 0.4 * max(2, len(solved)), 12)
        yield Chart("costs", title, "", partial(stacks, rows=rows), height, wide=True)
    for change, old, new in _named(result):
        moved = [
            (carrier["name"] or carrier["carrier"], shift, BLUE if shift > 0 else ORANGE)
            for carrier in change["carriers"]
            if change["same_volumes"] and (shift := carrier["cost"]["change"])
        ]
        if shown := sorted(moved[:MAX_BARS], key=lambda bar: -bar[1]):
            title, wide = f"Who gains and who loses, from {old} to {new}", len(result.changes) == 1
            caption = f"The {MAX_BARS} largest changes of {len(moved):,}." * (len(moved) > MAX_BARS)
            draw = partial(bars, rows=shown, unit="Change in spend")
            yield Chart("shifts", title, caption, draw, height_for(len(shown)), wide)
