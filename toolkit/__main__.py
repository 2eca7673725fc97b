"""``python -m toolkit`` is the ``freightopt`` command."""

from toolkit.cli import main

if __name__ == "__main__":
    main()
