"""The one comparer: tolerances, matching, known differences and accepted deviations."""

from harness.compare.accepted import accept
from harness.compare.judge import Judge, compare
from harness.compare.tolerances import check_tolerances

__all__ = ["Judge", "accept", "check_tolerances", "compare"]
