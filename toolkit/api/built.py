"""Pyomo models that come from ``build``, or that hold blocks of ours."""

import io
import pickle
import weakref
from contextvars import ContextVar
from typing import Any

import cloudpickle
import pyomo.core as pyo

from formulations.errors import InputError, Problem
from toolkit.api.instances import DOMAINS, valid_instance
from toolkit.runtime.aliases import Instance
from toolkit.runtime.catalog import Task

_is_pickling: ContextVar[bool] = ContextVar("is_pickling", default=False)


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        """In ``pyomo.dae``, a state holds weak references to its derivatives."""
        is_weak = isinstance(item, weakref.ref)
        return (weakref.ref, (item(),)) if is_weak else super().reducer_override(item)


class BuiltModel(pyo.ConcreteModel):
    """A ``ConcreteModel`` that the standard library can pickle, although its rules are closures."""

    def __reduce_ex__(self, protocol: Any) -> Any:
        # Inside another model, a copy made apart would lose its ties to that model's rows.
        if _is_pickling.get() or self.parent_block() is not None:
            return super().__reduce_ex__(protocol)
        token = _is_pickling.set(True)
        try:
            _Pickler(data := io.BytesIO()).dump(self)
            return pickle.loads, (data.getvalue(),)
        finally:
            _is_pickling.reset(token)


def our_blocks(model: Any) -> list[Any]:
    """The active blocks of ours in a model, each with its task as ``freightopt``.

    A block that its user assembled from the public builders gets its task here, and a new one
    each time, since it may have grown.
    """
    blocks = []
    for block in model.block_data_objects(active=True):
        if isinstance(vars(block).get("instance"), Instance) and (
            not _task(block) or vars(block).get("is_assembled")
        ):
            block.freightopt, block.is_assembled = _adopted(block), True
        blocks += [block] if _task(block) else []
    if len({_task(block).instance.kind for block in blocks}) > 1:
        remedy = "Export it, and give it to a solver of mixed-integer nonlinear programs."
        raise InputError(Problem("the model holds both an auction and a traffic model", remedy))
    return blocks


def _task(block: Any) -> Any:
    return vars(block).get("freightopt")


def _adopted(block: Any) -> Task:
    instance = valid_instance(block.instance)
    domain = DOMAINS[instance.kind]
    given = domain.options_of(block)
    model = domain.model_for(instance, given["model"])
    return domain.task(instance, given, model, model.as_written)
