"""The errors that the toolkit raises on purpose."""

from formulations.errors import InputError, Problem

__all__ = ["InputError", "Problem", "SolverError"]

LOAD_PLUGIN = "Load your own with --plugin FILE.py, or in Python by toolkit.read(path, plugins)."
"""The remedy for a rule, variant or uncertainty set that nothing defines."""
NOT_AN_AUCTION = "In Python, give the Auction that toolkit.read returns, and not its path."


class SolverError(RuntimeError):
    """A solver failed, or its answer broke a constraint when it was rechecked."""


MAX_SUGGESTIONS = 100
"""After this many faults, the slow search for near names stops. The number is a judgement."""
