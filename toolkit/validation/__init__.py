"""Checks instances and rules, whether they come from a file or were made in Python."""
