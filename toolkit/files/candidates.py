"""Reads the policies to try from a sheet. Each row is a rule, and rows of one name go together."""

import re
from collections import defaultdict
from pathlib import Path

from formulations.errors import InputError, Problem, refuse, suggest
from formulations.rules import Rule, parameter_problems
from formulations.traffic.data import Traffic
from formulations.traffic.rules import Toll, TruckBan
from toolkit.files.account import Account
from toolkit.files.sheets import Column, Reading, Row, read_table
from toolkit.files.sheets.numbers import is_blank
from toolkit.files.unread import tell_table

_COLUMNS = (
    Column("name", ("candidate", "policy"), required=True),
    Column("rule", ("kind", "type", "measure"), required=True),
    Column("arcs", ("arc", "links", "link")),
    Column("nodes", ("node", "area")),
    Column("start", numeric=True),
    Column("end", numeric=True),
    Column("amount", ("toll", "charge"), numeric=True),
    Column("vehicles", ("vehicle", "class")),
)
_RULES = ("truck-ban", "toll", "cordon")
_VEHICLES = ("all", "cars", "trucks")


def read_candidates(
    path: Path, instance: Traffic, reading: Reading | None = None
) -> tuple[dict[str, tuple[Rule, ...]], list[str]]:
    """The rules of each candidate by its name, checked against the instance, and warnings."""
    table, candidates = read_table(path, _COLUMNS, reading), defaultdict(list)
    # A row with few cells may look like a note, but it is a candidate if it names a rule.
    hidden = (row for _, row in table.skipped if _kind(str(row.cell("rule"))) in _RULES)
    for row in sorted((*table.rows, *hidden), key=lambda row: row.line):
        name = " ".join(row.text("name", required=True).split())
        if rule := _rule(row, instance):
            candidates[name].append(rule)
    refuse(table.problems)
    if not candidates:
        raise InputError(Problem("it holds no candidates", "Add a row for each.", str(path)))
    account = Account()
    tell_table(table, account)
    return {name: tuple(rules) for name, rules in candidates.items()}, list(account.sentences)


def _kind(text: str) -> str:
    kind = re.sub(r"[\s_–‑]+", "-", text.lower())
    return "truck-ban" if kind == "ban" else kind


def _rule(row: Row, instance: Traffic) -> Rule | None:
    kind = _kind(row.text("rule", required=True))
    if kind not in _RULES:
        if kind:
            row.problem("rule", f'there is no rule "{row.text("rule")}"', suggest(kind, _RULES))
        return None
    arcs = _arcs(row, instance, kind)
    period = {key: row.number(key, signed=True) for key in ("start", "end")}
    vehicles = [word.removesuffix("s") + "s" * (word != "all") for word in _words(row, "vehicles")]
    for word in set(vehicles).difference(_VEHICLES):
        row.problem("vehicles", f'"{word}" is no class of vehicle', "Write all, cars or trucks.")
    rule: Rule
    if kind == "truck-ban":
        if row.number("amount") is not None:
            row.problem("amount", "a ban has no amount", "Leave it empty, or make the rule a toll.")
        if set(vehicles) - {"trucks"}:
            row.problem("vehicles", "a ban holds for trucks only", "Leave it empty.")
        rule = TruckBan(arcs=arcs, **period)
    else:
        amount = row.number("amount", 0.0, required=True)
        rule = Toll(arcs=arcs, amount=amount, vehicles=tuple(vehicles or ["all"]), **period)  # type: ignore[arg-type]
    if not row.faulty:
        for problem in parameter_problems(instance, rule):
            row.problem(None, problem.message, problem.remedy)
    if period["end"] is not None and period["end"] <= instance.horizon.start:
        message = f"the rule ends before anyone departs, at {instance.horizon.start:g}"
        row.problem("end", message, "Give times in the unit of the horizon.")
    return rule


def _words(row: Row, column: str) -> list[str]:
    text = row.text(column)
    return [] if is_blank(text) else re.sub(r"[,;]|\band\b", " ", text.lower()).split()


def _ids(row: Row, column: str, known: tuple[str, ...]) -> list[str]:
    """Spaces, commas or semicolons part the ids, but an id that holds such a mark stays whole."""
    words = row.text(column).split()
    if len(words) == 1 and words[0] not in known and is_blank(words[0]):
        return []
    parts = ([word] if word in known else re.split("[,;]", word) for word in words)
    ids = [part for pieces in parts for part in pieces if part]
    for unknown in (each for each in ids if each not in known):
        row.problem(column, f'there is no {column[:-1]} "{unknown}"', suggest(unknown, known))
    return ids


def _arcs(row: Row, instance: Traffic, kind: str) -> tuple[str, ...]:
    """The arcs named, and those that enter the area of the nodes named."""
    arcs = _ids(row, "arcs", instance.ids("arc"))
    inside = set(_ids(row, "nodes", instance.ids("node")))
    entering = [arc.id for arc in instance.arcs if arc.head in inside and arc.tail not in inside]
    if not arcs and not inside:
        column = "nodes" if kind == "cordon" else "arcs"
        row.problem(None, f"the {kind} names no {column}", f"List them under the heading {column}.")
    elif inside and not entering and not row.faulty:
        row.problem("nodes", "no arc enters this area", "List only the nodes inside the cordon.")
    return tuple(dict.fromkeys([*arcs, *entering]))
