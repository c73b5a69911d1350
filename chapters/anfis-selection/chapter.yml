title: Choosing a network by incremental R²
paper: Puspitasari, Sutijo and Suhartono

cases:
  leaf-river:
    title: "Study: the Leaf River"
    record: leaf-river

published:
  f-statistics:
    label: Tables 1 and 2
    what: the printed F tests of lags and functions
    # The AICs of Table 1 have two decimals, which leaves F uncertain by about this much.
    tolerance: 0.015
    columns: [F, p]
    rows:
      add lag 2: [17.25, 0.00]
      add lag 3 instead: [1.11, 0.34]
      add lag 3 as well: [1.89, 0.15]
      add a function: [4.112, 0.007]
  table-3:
    label: Table 3
    what: the printed F test of a fourth rule
    columns: [F, p]
    rows:
      add a rule: [0.000, 0.095]
  criteria:
    label: Tables 1 to 3
    what: the printed SBC values agree with the AIC values
    columns: [inputs, rules, AIC, SBC]
    rows:
      "Table 1: lag 1": [1, 2, 56.64, 48.64]
      "Table 1: lag 2": [1, 2, 72.01, 95.82]
      "Table 1: lag 3": [1, 2, 131.08, 173.49]
      "Table 1: lags 1, 2": [2, 2, 27.95, 15.95]
      "Table 1: lags 1, 3": [2, 2, 58.38, 78.19]
      "Table 1: lags 1, 2, 3": [3, 2, 28.05, 12.05]
      "Table 2: two functions": [2, 2, 27.947, 47.646]
      "Table 2: three functions": [2, 3, 21.426, 50.975]
      "Table 3: four rules": [2, 4, 20.661, 60.059]
  figure-5:
    label: Figure 5
    what: the right lags are found in at least 60% of longer series
  figure-5-short:
    label: Figure 5
    what: which lags are chosen in series of 50 values
    columns: [share]
    rows:
      lag 1: [0.34]
      lags 1, 2: [0.36]
      lags 1, 2, 3: [0.30]
  figure-6:
    label: Figure 6
    what: a third membership function is accepted in over 60% of series
  figure-7:
    label: Figure 7
    what: a further rule is accepted in under 40% of series
  effective:
    label: Main claim
    what: the F test is an effective way to choose the network
    rivers: [additions, stopping]
  figures-1-4:
    label: Figures 1 to 4
    what: drawings of the networks and of one simulated series
    redrawn: The lesson draws them for a series of its own, since the paper's was random.
