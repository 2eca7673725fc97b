"""freightopt's Python API. What this module exports is public; see docs/reference/api.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from toolkit.api import build, check, export, policy, read, solve, write
    from toolkit.errors import InputError, SolverError
    from toolkit.files.results import read_result
    from toolkit.results import Result

from toolkit.version import __version__

# Loaded on first use, so that importing the toolkit stays instant.
_LAZY = {
    **dict.fromkeys(
        ("build", "check", "export", "policy", "read", "solve", "write"), "toolkit.api"
    ),
    **dict.fromkeys(("InputError", "SolverError"), "toolkit.errors"),
    "Result": "toolkit.results",
    "read_result": "toolkit.files.results",
    "batch": "toolkit.studies.batch",
    "compare": "toolkit.report.comparison",
    "curve": "toolkit.studies.curve",
    "evaluate": "toolkit.auction.analysis.evaluation",
    "generate": "toolkit.auction.generators",
    "import_bids": "toolkit.files.bids",
    "import_gmns": "toolkit.files.networks.gmns",
    "import_orlib": "toolkit.files.orlib",
    "import_tntp": "toolkit.files.networks.tntp",
    "save": "toolkit.report.folder",
    "write_letters": "toolkit.report.letters",
    "write_report": "toolkit.report.writer",
}

__all__ = [
    "InputError",
    "Result",
    "SolverError",
    "__version__",
    "build",
    "check",
    "export",
    "policy",
    "read",
    "read_result",
    "solve",
    "write",
]
__all__ += sorted(_LAZY.keys() - __all__)


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'toolkit' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
