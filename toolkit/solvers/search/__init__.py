"""Searches of our own, each for programs of a structure that it finds in the matrix."""
