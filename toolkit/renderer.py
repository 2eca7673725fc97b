"""How a result reaches the code that shows it as HTML, data frames and figures.

The reports import the results, so the results cannot import the reports. ``toolkit/__init__.py``
joins the two here, and Python runs that file before any result can exist, even an unpickled one.
"""

from collections.abc import Callable
from types import ModuleType

load: Callable[[], ModuleType]
"""Returns the module with ``html(result)``, ``frames(result)`` and ``figures(result, names)``."""
