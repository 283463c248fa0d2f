"""Scenario → Trial, and the random streams that drive it."""
