# Snakemake reads this on every run.
rerun-incomplete: true  # every file is written atomically, so an interrupted job can just run again
quiet: [reason, host]  # a reason would list every shard
