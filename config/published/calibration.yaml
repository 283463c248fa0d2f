# What `snakemake calibrate` fits, to which published numbers, and within which bounds.
study: paper
count_study: attribution
seed: 1  # not the study's, so the comparison is made on trials that the fit never saw
comparators: [cox_ttfe, win_ratio, wlw]
design_points: 64
trials_a_point: 250
trials_a_reading: 1000

# Step 1: baselines that all scenarios share, on the comparators and tie rates of these six.
scenarios: [NULL-M, CAL-B, CAL-D, UNI-L, DIS-DO, COR-H]
baselines:
  event_risk: [0.16, 0.26]
  recurrent_rate: [0.9, 1.8]
  dropout: [0.02, 0.26]

# Step 2: each of these scenarios' own mechanism, on its own comparators and tie rate.
mechanisms:
  EVT-D: {event_risk: [0.3, 0.6], recurrent_rate: [1, 4]}
  ROB-C: {dropout: [0.05, 0.45], accrual: [0.5, 2.9]}
  ROB-N: {hr_death.values.1: [0.3, 0.75]}
  ROB-T: {hr_death.values.0: [1, 2.8], hr_event.values.0: [0.3, 1.3]}
  ROB-I: {dropout: [0.1, 0.4], dropout_frailty: [0.2, 2]}

# Step 3: the biomarker's loading and the reading of the encoding, on the CWOT-CE rates of the six;
# then the count's scale, on their count rates and attribution shares. The loading is positive,
# since frailer patients should fare worse, and the paper says that the burden has two parts.
biomarker_frailty: [0.05, 0.1, 0.2, 0.4, 0.8]
readings:
  time_transform: [ecdf, km]
  scale: [rank, minmax]
  weights_as: [shapley, mobius]
required: {scale: rank}

# Tried against the misses and reported, but never chosen.
diagnostics:
  frailer patients have better biomarkers: {biomarker_frailty: -0.3}
  entry over one year: {accrual: 1}
