"""``python -m toolkit`` is the ``freightopt`` command."""

import os
import sys

if __name__ == "__main__":
    # Python put the working folder first, where a user's queue.py would hide the library's.
    here = os.getcwd()  # noqa: PTH109  (pathlib imports modules that could be hidden)
    if sys.path[0] == here and not __file__.startswith(f"{here}{os.sep}toolkit{os.sep}"):
        sys.path.append(sys.path.pop(0))

    from toolkit.cli import main

    main()
