"""The paths of each demand: listed, enumerated, or found by column generation."""
