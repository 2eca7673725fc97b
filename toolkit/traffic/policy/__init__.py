"""Policy studies: bans and tolls, ranked by their effect on cost."""

from toolkit.traffic.policy.study import policy

__all__ = ["policy"]
