"""The route through the ``pyomo.dae`` model and Ipopt."""
