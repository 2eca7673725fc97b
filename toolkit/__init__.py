"""freightopt's Python API. What this module exports is public; see docs/reference/api.md."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from toolkit.api.instances import read, write
    from toolkit.api.results import Result, compare, read_result, save, write_letters, write_report
    from toolkit.api.solving import build, check, evaluate, export, solve
    from toolkit.auction.generators import generate
    from toolkit.files.bids import import_bids
    from toolkit.files.networks.gmns import import_gmns
    from toolkit.files.networks.tntp import import_tntp
    from toolkit.files.orlib import import_orlib
    from toolkit.runtime.errors import InputError, SolverError
    from toolkit.studies.batch import batch
    from toolkit.studies.curve import curve
    from toolkit.studies.policy import policy

from toolkit.version import __version__

# Loaded on first use, so that importing the toolkit stays instant.
_LAZY = {
    **dict.fromkeys(("build", "check", "evaluate", "export", "solve"), "toolkit.api.solving"),
    **dict.fromkeys(("read", "write"), "toolkit.api.instances"),
    **dict.fromkeys(("InputError", "SolverError"), "toolkit.runtime.errors"),
    **dict.fromkeys(
        ("Result", "compare", "read_result", "save", "write_letters", "write_report"),
        "toolkit.api.results",
    ),
    "batch": "toolkit.studies.batch",
    "curve": "toolkit.studies.curve",
    "generate": "toolkit.auction.generators",
    "import_bids": "toolkit.files.bids",
    "import_gmns": "toolkit.files.networks.gmns",
    "import_orlib": "toolkit.files.orlib",
    "policy": "toolkit.studies.policy",
    "import_tntp": "toolkit.files.networks.tntp",
}

__all__ = [
    "InputError",
    "Result",
    "SolverError",
    "__version__",
    "batch",
    "build",
    "check",
    "compare",
    "curve",
    "evaluate",
    "export",
    "generate",
    "import_bids",
    "import_gmns",
    "import_orlib",
    "import_tntp",
    "policy",
    "read",
    "read_result",
    "save",
    "solve",
    "write",
    "write_letters",
    "write_report",
]

if not TYPE_CHECKING:  # A type checker that saw this would accept any misspelt name.

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'toolkit' has no attribute {name!r}")
        return getattr(import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
