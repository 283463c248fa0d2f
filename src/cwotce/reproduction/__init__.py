"""Our results beside published ones, and the calibration of what a paper leaves unstated."""
