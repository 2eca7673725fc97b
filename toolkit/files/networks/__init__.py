"""Importers of road networks made for static assignment: TNTP and GMNS."""
