"""File formats, an analysis data set to subjects, and production outputs to result tables."""
