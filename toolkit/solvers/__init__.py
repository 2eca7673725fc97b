"""The gateways to solvers, and export."""
