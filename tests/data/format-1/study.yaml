name: kept
title: A study in stored format 1
truth_patients: 10000
methods:
  - {id: count, method: cwot_ce, label: Count, encoding: count, attribution: true}
  - cox_ttfe
  - {method: win_ratio, rule: naive}
defaults: {n_per_arm: 30, replications: 4, sources: {theta: assumed}}
scenarios:
  - {id: NA, mortality: 0.01, event_risk: 0.03, dropout: {control: 0.1, treated: 0.2}}
  - {id: late, hr_death: {breaks: [1], values: [1, 0.6]}, strata: [1, 2], grid: {allocation: [2]}}
