"""Instance files. The module of each kind of instance has ``from_xml`` and ``to_xml``."""
