"""``init``: a starting plan from the data, and from the production files that it is given."""

from harness.starter.plan_text import starting_plan

__all__ = ["starting_plan"]
