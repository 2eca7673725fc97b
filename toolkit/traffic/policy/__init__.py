"""Policy studies: bans and tolls, ranked by their effect on cost."""
