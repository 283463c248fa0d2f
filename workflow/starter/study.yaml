# Run this with `snakemake --cores all`, then open results/index.html.
# For a sample size: cwotce sample-size study.yaml --scenario hoped --power 0.9
name: my-trial
seed: 2026
alpha: 0.05

methods:
  - cwot_ce
  - cox_ttfe
  - win_ratio
  - {id: cwot_count, method: cwot_ce, encoding: count}  # a method with options, under its own id

# Every scenario has these, unless it says otherwise. Risks are proportions.
defaults:
  replications: 1000   # or target_mcse: 0.01, for rates good to one point
  n_per_arm: 400
  follow_up: 3         # in any unit of time
  mortality: 0.15      # the control arm's risk of death by then,
  event_risk: 0.2      # its risk of a first nonfatal event,
  recurrent_rate: 1.3  # and its recurrent events per unit of time
  dropout: 0.1
  theta: 1             # how closely a patient's outcomes go together; 0 is not at all

scenarios:
  - {id: no-effect}
  - {id: hoped, hr_death: 0.8, hr_event: 0.8, rate_ratio: 0.75, biomarker_shift: 0.3}
  - {id: by-size, like: hoped, grid: {n_per_arm: [150, 300, 600]}}
