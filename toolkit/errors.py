"""The errors that the toolkit raises on purpose."""

from formulations.errors import InputError, Problem

__all__ = ["InputError", "Problem", "SolverError"]


class SolverError(RuntimeError):
    """A solver failed, or its answer broke a constraint when it was rechecked."""
