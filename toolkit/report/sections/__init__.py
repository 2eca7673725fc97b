"""What a report says about each kind of result. Each module has ``section(result)``."""
