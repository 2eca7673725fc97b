"""The exit codes of the commands."""

from enum import IntEnum


class Exit(IntEnum):
    DONE = 0
    """The command finished. A solve met the gap that was asked for; ``load`` has none to meet."""
    FAILED = 1
    """The toolkit or a solver failed. In a batch or a curve, one of the solves did."""
    BAD_INPUT = 2
    """The input or the usage is wrong, or an output file cannot be written."""
    INFEASIBLE = 3
    """The instance is infeasible."""
    STOPPED = 4
    """The run stopped short of its gap, at a limit or by Ctrl-C. The best result so far, if there
    is one, is still printed and saved."""


BY_STATUS = {"infeasible": Exit.INFEASIBLE, "limit": Exit.STOPPED, "failed": Exit.FAILED}
"""The code for each status of a result that does not mean success."""
