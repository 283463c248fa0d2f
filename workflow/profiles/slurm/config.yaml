# Set your account and partition here, or on the command line:
#   --default-resources slurm_account=ACCOUNT slurm_partition=PARTITION
# default-resources:
#   slurm_account: ACCOUNT
#   slurm_partition: PARTITION

executor: slurm
jobs: 200
local-cores: 2
configfile: chunks.yaml

# The rules work out each job's memory and time from its size, and raise both on a retry.
retries: 2
keep-going: true
rerun-incomplete: true
latency-wait: 60

# Polling with sacct misses a cancelled job, which is then never retried.
slurm-status-command: squeue
