"""The Stackelberg games: a leader schedules the trucks, and the cars respond."""
