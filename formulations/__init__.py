"""The mathematics: frozen data classes and Pyomo blocks. No files, solvers or printing."""
