"""Qualification of the harness itself: the built-in cases, their stored references, and negative controls."""
