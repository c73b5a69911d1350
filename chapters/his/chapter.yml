title: Rainfall and runoff with a few fuzzy rules
paper: Nayak, Sudheer and Jain (2007)
lessons: [tuning]

cases:
  leaf-river:
    title: "Study: the Leaf River"
    record: leaf-river
    parameters:
      {start: "1958", fit_end: "1970", split: "1975", transform: log, n_rules: 4,
       flow_lags: [1, 2], precip_lags: [0, 1, 2]}
  black-river:
    title: "Study: the Black River, by hour"
    record: black-river
    parameters:
      {split: "2013", transform: sqrt, n_rules: 3, flow_lags: [1, 2, 3], precip_lags: [10, 11, 12]}
  kentucky:
    title: "Study: the South Fork Kentucky"
    record: kentucky
    parameters:
      {start: "1960", fit_end: "1972", split: "1977", end: "1989", transform: log, n_rules: 4,
       flow_lags: [1, 2], precip_lags: [0, 1, 2]}

published:
  counts:
    label: Section 6.3
    what: HIS needs 57 parameters where the grid needs 472
    columns: [rules, premise, consequent]
    rows:
      HIS: [3, 36, 21]
      ANFIS: [64, 24, 448]
  table-1:
    label: Table 1
    what: HIS validates better than a grid ANFIS
    rivers: [validates, validates-guarded]
    columns: [CORR, efficiency (%), RMSE, noise to signal]
    rows:
      Narmada, HIS, calibration: [0.997, 99.55, 33.09, 0.075]
      Narmada, HIS, validation: [0.996, 99.24, 35.78, 0.052]
      Narmada, ANFIS, calibration: [0.999, 99.78, 20.88, 0.047]
      Narmada, ANFIS, validation: [0.990, 98.11, 53.30, 0.138]
      Kentucky, HIS, calibration: [0.986, 95.18, 51.57, 0.220]
      Kentucky, HIS, validation: [0.964, 92.99, 55.42, 0.265]
      Kentucky, ANFIS, calibration: [0.984, 96.92, 42.30, 0.176]
      Kentucky, ANFIS, validation: [0.942, 87.60, 73.73, 0.353]
  noise-to-signal:
    label: Table 1
    what: the Narmada's noise-to-signal ratios follow from its errors
    tolerance: 0.002
    columns: [HIS, ANFIS]
    rows:
      noise to signal: [0.052, 0.138]
  variance:
    label: Claim
    what: HIS explains over 92% of the variance of flow
    rivers: [variance]
  comparable:
    label: Claim
    what: HIS and the grid score about the same
    rivers: [comparable]
  speed:
    label: Claim
    what: HIS trains faster than the grid
  overfitting:
    label: Claim
    what: HIS overfits less than the grid
  peaks:
    label: Table 2 and Figure 12
    what: HIS gets flood peaks better than the grid
    rivers: [peaks]
    columns: [HIS peak (%), HIS volume (%), ANFIS peak (%), ANFIS volume (%)]
    rows:
      Narmada, 2989 m³/s: [2.72, -0.13, 3.12, 0.33]
      Narmada, 1869 m³/s: [0.98, -0.13, -2.49, -2.44]
      Narmada, 2520 m³/s: [1.00, -0.11, -1.70, -1.70]
      Kentucky, 2554 m³/s: [-15.35, -0.01, -28.13, 0.008]
      Kentucky, 2010 m³/s: [-3.58, -0.16, 10.87, -0.91]
      Kentucky, 1897 m³/s: [1.40, -3.30, -8.52, -119.49]
  volumes:
    label: Table 2
    what: HIS gets flood volumes better than the grid
    rivers: [volumes]
  peak-errors:
    label: Table 2
    what: one flood's peak errors follow from the flows in the text
    columns: [HIS, ANFIS]
    rows:
      peak error (%): [-3.58, 10.87]
  figure-8:
    label: Figure 8
    what: cross-validation picks three or four rules
  figures-13-14:
    label: Figures 13 and 14
    what: the errors of HIS do not grow with the flow
  figures-1-3:
    label: Figures 1 to 3
    what: diagrams of the network, its clusters and its training
    redrawn: The chapter's two lessons draw their own.
  figures-4-5:
    label: Figures 4 and 5
    what: maps of the two basins
    not_public: The paper does not print the data behind them.
  figures-6-11:
    label: Figures 6, 7 and 9 to 11
    what: plots of the two basins' inputs, rules and fits
    not_public: Each study draws them for its own river.
