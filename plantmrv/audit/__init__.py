"""Closing a period, and the package with which a verifier reproduces it."""
