"""Our side of a comparison: the estimators' results, laid out as whatever table the other side has."""

from harness.independent.analysis import Independent, Request
from harness.independent.tables import our_table

__all__ = ["Independent", "Request", "our_table"]
