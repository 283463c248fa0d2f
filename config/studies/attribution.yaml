name: attribution
title: Attribution to the components
aim: To see whether CWOT-CE's attribution finds the components that treatment acts on.
extends: paper
methods:
  - {id: cwot_count, method: cwot_ce, label: CWOT-CE count, encoding: count, attribution: true}
scenarios:
  - {id: CAL-B, like: CAL-B, replications: 20}
  - {id: CAL-D, like: CAL-D, replications: 20}
  - {id: DIS-DO, like: DIS-DO, replications: 20}
  - {id: DIS-SO, like: DIS-SO, replications: 20}
