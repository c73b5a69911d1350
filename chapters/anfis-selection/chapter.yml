title: Choosing a network by incremental R²
paper: Puspitasari, Sutijo and Suhartono

cases:
  leaf-river:
    title: "Study: the Leaf River"
    record: leaf-river

published:
  f-statistics:
    label: Tables 1 and 2
    what: the F statistics follow from the printed AICs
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
    what: the F statistic of a fourth rule
    columns: [F, p]
    rows:
      add a rule: [0.000, 0.095]
  criteria:
    label: Tables 1 to 3
    what: each SBC follows from its AIC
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
    what: lags 1 and 2 are chosen in at least 60% of runs at T = 100 and 200
  figure-5-short:
    label: Figure 5
    what: the shares of each choice of lags at T = 50
    columns: [share]
    rows:
      lag 1: [0.34]
      lags 1, 2: [0.36]
      lags 1, 2, 3: [0.30]
  figure-6:
    label: Figure 6
    what: a third function is significant in over 60% of runs at T = 200
  figure-7:
    label: Figure 7
    what: a further rule is significant in under 40% of runs
  effective:
    label: Main claim
    what: the F test is an effective way to choose the network
    rivers: [additions, stopping]
  figures-1-4:
    label: Figures 1 to 4
    what: the network, a simulated series with its correlograms and clusters, and the chosen network
    redrawn: The method page draws them for a series of its own, since the paper's was random.
