"""Checks results against their definitions, and publishes those as JSON Schema."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError
from pydantic.json_schema import models_json_schema

from toolkit.results import (
    KINDS,
    auction,
    batch,
    comparison,
    curve,
    evaluation,
    has_answer,
    policy,
    traffic,
)
from toolkit.results.common import Header

DEFINITIONS: dict[str, tuple[type[Header], type[Header]]] = {
    "auction": (auction.AuctionResult, auction.SolvedAuction),
    "traffic": (traffic.TrafficResult, traffic.SolvedTraffic),
    "evaluation": (evaluation.EvaluationResult, evaluation.EvaluationResult),
    "policy": (policy.PolicyResult, policy.SolvedPolicy),
    "comparison": (comparison.ComparisonResult, comparison.ComparisonResult),
    "batch": (batch.BatchResult, batch.BatchResult),
    "curve": (curve.CurveResult, curve.CurveResult),
}
"""By kind: what every result holds, and what it holds once it has an answer."""

_WORDS = {
    "missing": "is missing",
    "string_type": "must be text",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "list_type": "must be a list",
    **dict.fromkeys(("float_type", "less_than", "greater_than"), "must be a number"),
    **dict.fromkeys(("dict_type", "model_type"), "must be an object"),
}


def faults(result: Mapping[str, Any]) -> Iterator[str]:
    """What is wrong with a result, which may have been cut short or edited."""
    if result.get("kind") not in KINDS:
        yield f'"kind" must be one of: {", ".join(KINDS)}'
        return
    always, solved = DEFINITIONS[result["kind"]]
    definition = solved if has_answer(result) else always
    try:
        yield from definition.model_validate(dict(result)).inconsistencies()
    except ValidationError as failure:
        for error in failure.errors():
            place = "".join(f"[{k}]" if isinstance(k, int) else f".{k}" for k in error["loc"])
            yield f'"{place[1:]}" ' + _WORDS.get(error["type"], f"is wrong: {error['msg']}")
    if (
        always is not solved
        and result.get("objective") is None
        and result.get("status") in ("optimal", "converged")
    ):
        yield f'its status is {result["status"]}, but it has no "objective"'


def schema(kind: str) -> dict[str, Any]:
    """The JSON Schema of one kind of result."""
    always, solved = DEFINITIONS[kind]
    links, shared = models_json_schema([(always, "validation"), (solved, "validation")])
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"freightopt {kind} result",
        "properties": {"kind": {"const": kind}},
        "if": {"properties": {"objective": {"type": "null"}}, "not": {"required": ["true_cost"]}},
        "then": links[always, "validation"],
        "else": links[solved, "validation"],
        **shared,
    }
