"""The mathematics of urban freight traffic: chapters 3 to 5 of Zhang (2013)."""
