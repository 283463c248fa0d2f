name: encoding
title: Count encoding against block encoding
aim: To see what CWOT-CE gains from scoring when recurrent events happen, and not only how many.
extends: paper
methods:
  - {id: cwot_count, method: cwot_ce, label: CWOT-CE count, encoding: count}
  - {id: cwot_count_minmax, method: cwot_ce, label: "Count, min–max", encoding: count, scale: minmax}
  - cwot_ce
  - win_ratio
reference: cwot_ce
scenarios: [DIS-SO, ROB-C, CAL-B, UNI-L, COR-H, NULL-S]
