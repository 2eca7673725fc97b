"""How any file is written: whole or not at all, and with users' text kept as text."""
