"""Puts the docstring under each key of a definition into its JSON Schema.

Pydantic's ``use_attribute_docstrings`` does the same, but it reads the source at every import,
which would slow each command that opens a saved result.
"""

import ast
import inspect
from itertools import pairwise
from typing import Any

from pydantic import BaseModel


def descriptions(record: type[BaseModel]) -> dict[str, str]:
    """The description of each field, own or inherited, by its name."""
    found = {}
    for base in reversed(record.__mro__[: record.__mro__.index(BaseModel)]):
        (definition,) = ast.parse(inspect.getsource(base)).body
        for pair in pairwise(ast.iter_child_nodes(definition)):
            match pair:
                case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    found[name] = " ".join(text.split())
    return found


def describe(schema: dict[str, Any], record: type[BaseModel]) -> None:
    for name, text in descriptions(record).items():
        schema["properties"][record.model_fields[name].alias or name]["description"] = text
