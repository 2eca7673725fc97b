"""Everything that runs the traffic models: loading, paths, equilibria and results."""
