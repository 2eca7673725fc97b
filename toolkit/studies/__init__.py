"""Many solves that make one result: batches and cost curves."""
