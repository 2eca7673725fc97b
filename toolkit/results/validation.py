"""Checks results against their records, by pydantic, and publishes those as JSON Schema."""

import ast
import inspect
from collections.abc import Iterator, Mapping
from functools import cache, partial, reduce
from itertools import pairwise
from operator import or_
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model
from pydantic.json_schema import models_json_schema

from formulations.data import Limits
from toolkit.results import KINDS, auction, comparison, has_answer, studies, traffic
from toolkit.results.common import fields_of, is_record

RECORDS: dict[str, tuple[Any, Any]] = {
    "auction": (auction.AuctionResult, auction.SolvedAuction),
    "traffic": (traffic.TrafficResult, traffic.SolvedTraffic),
    "evaluation": (comparison.EvaluationResult, comparison.EvaluationResult),
    "policy": (studies.PolicyResult, studies.SolvedPolicy),
    "comparison": (comparison.ComparisonResult, comparison.ComparisonResult),
    "batch": (studies.BatchResult, studies.BatchResult),
    "curve": (studies.CurveResult, studies.CurveResult),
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
    always, solved = RECORDS[result["kind"]]
    record = solved if has_answer(result) else always
    try:
        yield from record.inconsistencies(model_of(record).model_validate(dict(result)))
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
    always, solved = map(model_of, RECORDS[kind])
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


@cache
def model_of(record: type) -> type[BaseModel]:
    """The pydantic model of a record. It lets through the keys that a later release adds."""
    fields: dict[str, Any] = {}
    for field in fields_of(record):
        alias = field.key if field.key != field.name else None
        default = getattr(record, field.name, ...)
        fields[field.name] = _for_pydantic(field.hint), Field(default, alias=alias)
    config = ConfigDict(
        strict=True, extra="allow", defer_build=True, json_schema_extra=partial(_describe, record)
    )
    return create_model(record.__name__, __config__=config, **fields)


def _for_pydantic(hint: Any) -> Any:
    """The type with models in place of its records, and constraints in place of its limits."""
    origin, parts = get_origin(hint), get_args(hint)
    if origin is Annotated:
        limits = [Field(**mark.constraints) for mark in parts if isinstance(mark, Limits)]
        inner = _for_pydantic(parts[0])
        return Annotated[inner, *limits] if limits else inner
    if origin in (Union, UnionType):
        return reduce(or_, map(_for_pydantic, parts))
    if origin in (list, dict):
        return origin[tuple(map(_for_pydantic, parts))]
    return model_of(hint) if is_record(hint) else hint


def _describe(record: type, schema: dict[str, Any]) -> None:
    """Puts the docstring under each key of a record, own or inherited, into its JSON Schema."""
    keys = {field.name: field.key for field in fields_of(record)}
    for base in filter(is_record, reversed(record.__mro__)):
        (definition,) = ast.parse(inspect.getsource(base)).body
        for pair in pairwise(ast.iter_child_nodes(definition)):
            match pair:
                case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    schema["properties"][keys[name]]["description"] = " ".join(text.split())
