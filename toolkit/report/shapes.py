"""What a result must hold to be compared or reported. Files get cut short and edited."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from formulations.errors import InputError, Problem, refuse
from toolkit.files.results import labelled
from toolkit.results import Result

_LARGEST = 1e100


@dataclass(frozen=True)
class Maybe:
    """A value of this shape, or null. ``absent`` lets its key be missing too."""

    shape: Any
    absent: bool = False


def _optional(shape: Any) -> Maybe:
    return Maybe(shape, absent=True)


def _each(keys: str, shape: Any) -> dict[str, Any]:
    return dict.fromkeys(keys.split(), shape)


_NUMBER, _TEXT = Maybe(float), Maybe(str)
_CLASSES = _each("cars trucks total", float)
_ESTIMATE = {"mean": _NUMBER, "ci95": Maybe((_NUMBER, _NUMBER))}
_RULE = {"rule": str, "label": _optional(str), "line": _optional(int)}
_CONFLICT = _optional([_RULE | {"message": str, "mend": _optional(str)}])
_CHANGE = _each("before after change", _NUMBER)
_COMMON = {
    **_each("model method status", str),
    **_each("objective gap", _NUMBER),
    "name": str,
    "seconds": float,
    "seed": Maybe(int),
    "warnings": [str],
    "conflict": _CONFLICT,
}
_AWARD = {
    "awards": [
        _each("carrier bid", str)
        | _each("volume price", _NUMBER)
        | _each("cost adjusted_cost penalty", float)
        | {"lanes": [str]}
    ],
    "costs": _each("shipping spot penalty", float),
    "carriers": [
        _each("carrier name", str)
        | _each("bids lanes cost adjusted_cost penalty", float)
        | {"loads": _NUMBER}
    ],
    "lanes": [
        _each("lane name", str)
        | _each("volume contracted spot_price", _NUMBER)
        | _each("spot contract_cost spot_cost penalty", float)
        | {"incumbent": _TEXT}
        | {"awards": [_each("carrier bid", str) | {"volume": _NUMBER, "cost": float}]}
    ],
    **_each("true_cost adjustment", float),
    "all_spot_cost": _NUMBER,
    "rules": [str],
    "scenarios": _optional(int),
    "risk": _optional(_each("cvar level", float)),
    "robust": _optional({"set": str, "gamma": float}),
    "rule_costs": _optional([_RULE | {"settings": dict, "cost": _NUMBER, "exact": bool}]),
    "assessment": _optional(
        _each("out_of_sample vss evpi", Maybe(_ESTIMATE))
        | {"optimality_gap": Maybe({"upper95": _NUMBER})}
    ),
}
_ENDS = _each("from to", str)
_PLAN = {
    "costs": _CLASSES,
    "refined": {"gap": _NUMBER, "total": float},
    "target_gap": _NUMBER,
    "horizon": {"start": float, "end": float, "intervals": int, "unit": _TEXT},
    "rules": [str],
    "history": [{"loadings": float, "gap": _NUMBER}],
    "comparison": _optional([_CLASSES | {"scenario": str}]),
    "demands": [
        _ENDS
        | _each("arrival_time cars trucks travel_time", float)
        | {"costs": _each("cars trucks", float)}
    ],
    "paths": [
        _ENDS
        | _each("cars trucks cost", [float])
        | {"id": str, "demand": int, "arcs": [str], "travel_time": _NUMBER}
    ],
    "arcs": [
        _ENDS
        | _each("id name", str)
        | _each("free_flow_time peak_delay peak_volume cars trucks", float)
    ],
    "nodes": [{"id": str} | _each("x y", _NUMBER)],
}
_EVALUATION = {
    "scenarios": int,
    "cvar_level": float,
    "source": str,
    "evaluations": [
        _ESTIMATE
        | {"label": str, "wins": int, "broken_rules": [{"rule": str, "message": str}]}
        | _each("cvar std_dev", _NUMBER)
        | {"quantiles": Maybe(_each("0.05 0.25 0.5 0.75 0.95", float))}
        | {"histogram": Maybe(_each("edges shares", [float]))}
    ],
    "differences": [_ESTIMATE | _each("award against", str) | {"wins": int}],
}
_POLICY = {
    "baseline": {"costs": _CLASSES},
    "bans": [
        {"arcs": [str], "status": str, "verdict": _TEXT, "reason": _TEXT}
        | _each("change noise", Maybe(_CLASSES))
    ],
}
_COMPARISON = {
    "of": str,
    "results": [_each("label model status", str) | {"costs": Maybe(dict), "total": _NUMBER}],
    "changes": [
        _each("label against", str)
        | {"costs": [_CHANGE | {"item": str}], "same_volumes": bool}
        | _each("rules_added rules_dropped", [str])
        | {
            "carriers": [_each("carrier name", str) | _each("lanes loads cost", _CHANGE)],
            "lanes": [
                _each("lane name move", str)
                | _each("before after", [_each("carrier name bid", str) | {"volume": _NUMBER}])
                | _each("spot cost", _CHANGE)
            ],
            "demands": [_ENDS | _each("cars trucks", _CHANGE)],
            "arcs": [_ENDS | {"arc": str} | _each("cars trucks peak_delay", _CHANGE)],
        }
    ],
}
# By kind: what every result has, and what it has once it holds a solution.
_SHAPES: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "auction": ({"awards": list}, _AWARD),
    "traffic": ({}, _PLAN),
    "evaluation": (_EVALUATION, {}),
    "policy": ({}, _POLICY),
    "comparison": (_COMPARISON, {}),
}
_WORDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}


def checked(results: Any) -> dict[str, Result]:
    """Results, or result files, by label. Raises ``InputError`` unless each is whole."""
    found = labelled(results)
    if not found:
        raise InputError("at least one result is needed")
    remedy = "It is incomplete or was edited; run the command that made it again."
    refuse(
        Problem(fault, remedy, label)
        for label, result in found.items()
        for fault in islice(_result_faults(result), 3)
    )
    return found


def _result_faults(result: Result) -> Iterator[str]:
    kind = result.get("kind")
    if kind == "batch":
        yield from _faults(result, {"jobs": [dict]}, "")
        return
    if not isinstance(kind, str) or kind not in _SHAPES:
        yield f'"kind" must be one of: {", ".join(_SHAPES)}, batch'
        return
    always, solved = _SHAPES[kind]
    shape = _COMMON | always | (solved if result.get("objective") is not None else {})
    yield from list(islice(_faults(result, shape, ""), 3)) or _inconsistencies(result)


def _faults(value: Any, shape: Any, where: str) -> Iterator[str]:
    if isinstance(shape, Maybe):
        if value is not None:
            yield from _faults(value, shape.shape, where)
    elif isinstance(shape, dict) or shape is dict:
        if not isinstance(value, Mapping):
            yield f'"{where}" must be an object'
            return
        for key, inner in shape.items() if isinstance(shape, dict) else ():
            place = f"{where}.{key}" if where else key
            if key in value:
                yield from _faults(value[key], inner, place)
            elif not (isinstance(inner, Maybe) and inner.absent):
                yield f'"{place}" is missing'
    elif isinstance(shape, list | tuple) or shape is list:
        if not isinstance(value, list) or (isinstance(shape, tuple) and len(value) != len(shape)):
            yield f'"{where}" must be a list' + (" of two" if isinstance(shape, tuple) else "")
        elif shape is not list and not (shape == [float] and all(map(_is_number, value))):
            for n, item in enumerate(value):
                yield from _faults(item, shape[0], f"{where}[{n}]")
    elif not (_is_number(value) if shape is float else type(value) is shape):
        yield f'"{where}" must be {_WORDS[shape]}'


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < _LARGEST


def _inconsistencies(result: Result) -> Iterator[str]:
    if result.kind == "evaluation":
        for entry in result.evaluations:
            bins = entry["histogram"]
            if bins and not 0 < len(bins["shares"]) == len(bins["edges"]) - 1:
                yield f'the histogram of "{entry["label"]}" needs one more edge than shares'
    elif result.kind == "comparison":
        for entry in result.results:
            if not all(map(_is_number, (entry["costs"] or {}).values())):
                yield f'the costs of "{entry["label"]}" must be numbers'
    elif result.objective is None:
        if result.status in ("optimal", "converged"):
            yield f'its status is {result.status}, but it has no "objective"'
    elif result.kind == "auction":
        yield from _award_inconsistencies(result)
    elif result.kind == "traffic":
        yield from _plan_inconsistencies(result)


def _award_inconsistencies(result: Result) -> Iterator[str]:
    won = {(award["carrier"], award["bid"]) for award in result.awards}
    if won != {(a["carrier"], a["bid"]) for lane in result.lanes for a in lane["awards"]}:
        yield 'its "awards" are not those of its "lanes"'
    elif {carrier for carrier, _ in won} != {entry["carrier"] for entry in result.carriers}:
        yield 'its "awards" are not those of its "carriers"'
    parts = (result.costs[key] for key in ("shipping", "spot", "penalty"))
    if not math.isclose(sum(parts), result.true_cost, rel_tol=1e-6, abs_tol=1e-6):
        yield 'its "costs" do not add up to its "true_cost"'


def _plan_inconsistencies(result: Result) -> Iterator[str]:
    horizon = result.horizon
    if not 0 < horizon["intervals"] < 10**7 or horizon["end"] <= horizon["start"]:
        yield 'its "horizon" is empty'
    for path in result.paths:
        if any(len(path[key]) != horizon["intervals"] for key in ("cars", "trucks", "cost")):
            yield f'path "{path["id"]}" needs one rate and one cost for each interval'
        if not 0 <= path["demand"] < len(result.demands):
            yield f'path "{path["id"]}" belongs to none of the "demands"'
