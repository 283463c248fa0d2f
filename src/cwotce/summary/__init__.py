"""Replicates → tables."""
