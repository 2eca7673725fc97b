"""Writes Pyomo models for other solvers, with names that people can read."""

import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from formulations.errors import InputError, Problem
from toolkit.output.staging import check_target, staged

FORMATS = (".lp", ".mps", ".nl")
LONGEST_NAME = 90
"""CBC reads names of 100 characters, and the writers add a few to those of rows."""

_UNSAFE = re.compile(r"[^A-Za-z0-9_]")


@dataclass(frozen=True)
class Export:
    """A Pyomo model that is ready to be written."""

    model: Any
    notes: Sequence[str] = ()
    """Advice on solving it, in which ``{stem}`` stands for the file's name without its ending."""
    aliases: Mapping[str, str] | None = None
    """In ``.nl``, the text by which to name some ids."""
    units: Callable[[Any], AbstractContextManager[Any]] | None = None
    """In ``.nl``, the model is written in the scales that it has inside ``units(model)``."""
    named_first: Sequence[Any] = ()
    """Variables that are named in this order, so that their names do not depend on the format."""


class Labeler:
    """Names such as ``award.accepted(acme,3)``: plain ASCII, and distinct whatever the ids.

    Where two ids have the same plain spelling, the later name ends in ``#2``, ``#3`` and so on.
    """

    def __init__(
        self, longest: int | None = LONGEST_NAME, aliases: Any = None, first: Sequence[Any] = ()
    ) -> None:
        """``aliases`` maps an id to the text by which to name it. ``first`` are named at once."""
        self._longest, self._aliases = longest, aliases or {}
        self._uses: Counter[str] = Counter()
        self._first = {id(component): self._new_name(component) for component in first}

    def __call__(self, component: Any) -> str:
        return self._first.get(id(component)) or self._new_name(component)

    def _new_name(self, component: Any) -> str:
        name = self._path(component)[: self._longest]
        self._uses[name.lower()] += 1
        uses = self._uses[name.lower()]
        return name if uses == 1 else f"{name}#{uses}"

    def _path(self, component: Any) -> str:
        owner, block = component.parent_component(), component.parent_block()
        name = plain(owner.local_name)
        if owner.is_indexed():
            index = component.index()
            parts = index if isinstance(index, tuple) else (index,)
            name += f"({','.join(plain(str(self._aliases.get(part, part))) for part in parts)})"
        if block is None or block.parent_block() is None:
            return name
        return f"{self._path(block)}.{name}"


def plain(text: str) -> str:
    """Letters, digits and underscores only. Accents are dropped."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _UNSAFE.sub("_", text)


def export_format(path: Path) -> str:
    """The format that a file's ending asks for."""
    if path.suffix.lower() not in FORMATS:
        remedy = f"End the name in one of: {', '.join(FORMATS)}."
        raise InputError(Problem("its ending names no export format", remedy, str(path)))
    check_target(path)
    return path.suffix.lower()


def write_model(export: Export, path: Path) -> list[Path]:
    """Write a model whole or not at all. ``.nl`` comes with ``.row`` and ``.col``."""
    import pyomo.environ  # noqa: F401  (registers the writers)
    from pyomo.opt import ProblemFormat

    from toolkit.solvers.compiler import check_fixed

    model, suffix = export.model, export_format(path)
    check_fixed(model)
    name, is_whole = model.name, model.parent_block() is None  # a block's name cannot be set
    with staged(path.parent) as scratch:
        try:
            if is_whole:
                model.name = plain(name)[:LONGEST_NAME]
            if suffix == ".nl":
                _write_nl(export, scratch / path.name)
            elif suffix == ".mps":
                _write_mps(model, scratch / path.name, Labeler(first=export.named_first))
            else:
                options = {"labeler": Labeler(first=export.named_first)}
                model.write(str(scratch / path.name), ProblemFormat.cpxlp, io_options=options)
        except (ValueError, RuntimeError) as error:
            message = f"{suffix} cannot hold this model ({' '.join(str(error).split())})"
            raise InputError(message) from error
        finally:
            if is_whole:
                model.name = name
        return sorted(path.with_name(file.name) for file in scratch.iterdir())


def _write_mps(model: Any, path: Path, labeler: Labeler) -> None:
    """Always as a minimum, because GLPK rejects the section OBJSENSE and CBC ignores it."""
    from pyomo.core import Objective, maximize, minimize
    from pyomo.core.base.var import VarData
    from pyomo.opt import ProblemFormat

    objectives = model.component_data_objects(Objective, active=True)
    turned = [(goal, goal.expr) for goal in objectives if not goal.is_minimizing()]
    try:
        for goal, expression in turned:
            goal.expr, goal.sense = -expression, minimize
        options = {"labeler": labeler, "skip_objective_sense": True}
        model.write(str(path), ProblemFormat.mps, io_options=options)
    except KeyError as error:
        if not isinstance(variable := error.args[0], VarData):
            raise
        raise ValueError(f"{variable.name} is in no active block of the model") from error
    finally:
        for goal, expression in turned:
            goal.expr, goal.sense = expression, maximize
    if turned:
        note = "The model maximises. The MPS file minimises the negative of its objective."
        path.write_bytes(f"* {note}\n".encode() + path.read_bytes())
        warnings.warn(note, stacklevel=1)


def _write_nl(export: Export, path: Path) -> None:
    from pyomo.repn.plugins.nl_writer import NLWriter

    model, units = export.model, export.units
    with (units or nullcontext)(model), path.open("w", encoding="ascii", newline="") as file:
        written = NLWriter().write(
            model,
            file,
            linear_presolve=False,
            scale_model=units is not None,
            skip_trivial_constraints=False,
            export_defined_variables=False,
        )
    label = Labeler(longest=None, aliases=export.aliases, first=export.named_first)
    named = {".row": written.constraints + written.objectives, ".col": written.variables}
    scales = {}
    if scaling := written.scaling:
        scales = {".row": scaling.constraints + scaling.objectives, ".col": scaling.variables}
    for suffix, components in named.items():
        pairs = zip(components, scales.get(suffix) or [1] * len(components), strict=True)
        names = (label(c) if scale == 1 else f"{label(c)}/{1 / scale:.15g}" for c, scale in pairs)
        path.with_suffix(suffix).write_text("".join(f"{name}\n" for name in names), "ascii")
