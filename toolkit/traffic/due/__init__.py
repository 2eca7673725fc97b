"""Dynamic user equilibrium on the compiled loading."""
