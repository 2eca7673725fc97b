"""The methods that find an award and prove how good it is."""
