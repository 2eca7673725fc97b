"""Draws charts with Matplotlib, without pyplot, and with users' text never read as mathematics."""
