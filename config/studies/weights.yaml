# The paper tried 15 settings and does not list them. These 5 weightings × 3 interaction levels are
# ours. Weights are in the order survival, event_free, burden, last_event, biomarker, alive.
name: weights
title: Sensitivity to weights and interactions
aim: To see how much CWOT-CE's Type I error and power depend on its weights and interactions.
extends: paper
methods:
  - {id: cwot_ce, method: cwot_ce,
     cell: [Paper's weights, Paper's interactions]}
  - {id: paper_none, method: cwot_ce, label: "Paper's weights, no interactions",
     cell: [Paper's weights, No interactions], interactions: {}}
  - {id: paper_double, method: cwot_ce, label: "Paper's weights, doubled",
     cell: [Paper's weights, Doubled interactions], interactions: &doubled {survival+alive: -0.1, survival+event_free: -0.06,
                             burden+last_event: 0.06, biomarker+alive: 0.04}}
  - {id: equal_usual, method: cwot_ce, label: "Equal weights",
     cell: [Equal weights, Paper's interactions], weights: &equal [0.167, 0.167, 0.167, 0.167, 0.167, 0.167]}
  - {id: equal_none, method: cwot_ce, label: "Equal weights, no interactions",
     cell: [Equal weights, No interactions], weights: *equal, interactions: {}}
  - {id: equal_double, method: cwot_ce, label: "Equal weights, doubled",
     cell: [Equal weights, Doubled interactions], weights: *equal, interactions: *doubled}
  - {id: death_usual, method: cwot_ce, label: "Death first",
     cell: [Death first, Paper's interactions], weights: &death [0.4, 0.15, 0.09, 0.06, 0.1, 0.2]}
  - {id: death_none, method: cwot_ce, label: "Death first, no interactions",
     cell: [Death first, No interactions], weights: *death, interactions: {}}
  - {id: death_double, method: cwot_ce, label: "Death first, doubled",
     cell: [Death first, Doubled interactions], weights: *death, interactions: *doubled}
  - {id: events_usual, method: cwot_ce, label: "Events first",
     cell: [Events first, Paper's interactions], weights: &events [0.12, 0.25, 0.27, 0.18, 0.1, 0.08]}
  - {id: events_none, method: cwot_ce, label: "Events first, no interactions",
     cell: [Events first, No interactions], weights: *events, interactions: {}}
  - {id: events_double, method: cwot_ce, label: "Events first, doubled",
     cell: [Events first, Doubled interactions], weights: *events, interactions: *doubled}
  - {id: biomarker_usual, method: cwot_ce, label: "Biomarker first",
     cell: [Biomarker first, Paper's interactions], weights: &biomarker [0.17, 0.13, 0.12, 0.08, 0.42, 0.08]}
  - {id: biomarker_none, method: cwot_ce, label: "Biomarker first, no interactions",
     cell: [Biomarker first, No interactions], weights: *biomarker, interactions: {}}
  - {id: biomarker_double, method: cwot_ce, label: "Biomarker first, doubled",
     cell: [Biomarker first, Doubled interactions], weights: *biomarker, interactions: *doubled}
scenarios:
  - {id: NULL-S, like: NULL-S, replications: 2000}
  - UNI-L
