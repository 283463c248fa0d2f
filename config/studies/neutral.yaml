name: neutral
title: Three tests that the paper does not make
aim: >-
  Does each test hold its level when dropout differs by arm? Does the block encoding's gain come
  from timing or from scale? Does CWOT-CE beat the win ratio when both are given the same outcomes?
extends: paper

methods:
  - cwot_ce
  - cwot_ce_ipcw
  - cox_ttfe
  - wlw
  - negbin
  - andersen_gill
  - joint_frailty
  - win_ratio

  # Encoding crossed with scale. The fourth cell is cwot_ce itself.
  - {id: cwot_count, method: cwot_ce, label: "Count, rank", encoding: count}
  - {id: cwot_count_minmax, method: cwot_ce, label: "Count, min–max", encoding: count, scale: minmax}
  - {id: cwot_block_minmax, method: cwot_ce, label: "Block, min–max", scale: minmax}

  # The same outcomes for both sides.
  - win_ratio_all
  - {id: cwot_two, method: cwot_ce, label: "CWOT-CE, death and recurrent",
     omit: [event_free, biomarker]}

scenarios:
  - {id: even, group: No effect, label: equal dropout, replications: 5000, dropout: 0.1}
  - {id: 10-vs-20, like: even, label: uneven dropout, dropout: {control: 0.1, treated: 0.2}}
  - {id: 10-vs-30, like: even, label: very uneven dropout, dropout: {control: 0.1, treated: 0.3}}
  - {id: informative, like: even, label: the frail drop out, dropout: 0.2, dropout_frailty: 1}
  - {id: informative-uneven, like: 10-vs-30, label: more of the frail drop out of one arm,
     dropout_frailty: 1}

  - {id: UNI-L, like: UNI-L, replications: 5000}
  - CAL-B
  - CAL-D
  - DIS-MP
  - DIS-DO
  - DIS-SO
  - COR-H
  - {id: DIS-SO-entry, like: DIS-SO, label: entry over two years, accrual: 2}
  - {id: recurrent-only, group: Ours, label: fewer recurrent events, rate_ratio: 0.7}
  - {id: delay-only, group: Ours, label: as many recurrent events but later,
     rate_ratio: {breaks: [1.5], values: [0.5, 1.5]}}
