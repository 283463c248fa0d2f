"""What the Snakemake rules ask for and run."""
