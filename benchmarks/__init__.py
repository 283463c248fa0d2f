"""Speed and memory, as ratios within one run. `make benchmark` runs them all."""
