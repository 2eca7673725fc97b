"""What travellers may choose, and how: strictly, or by the logit rule."""
