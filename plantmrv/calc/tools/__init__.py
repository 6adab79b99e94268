"""Equations and parameters that several methodologies share."""
