"""Questions about an award: its cost on other volumes, its quality, and what its rules do."""
