"""Why a production file differs, and which side is right. Nothing here changes a verdict."""

from harness.diagnose.rulings import rulings
from harness.diagnose.search import diagnose
from harness.diagnose.trial import Dispute

__all__ = ["Dispute", "diagnose", "rulings"]
