"""What a given award costs: by closed form, by linear programs, and at its worst."""
