title: Box-Jenkins models and fuzzy regression
paper: Parviz, Kholghi and Fakherifard
lessons: [fuzzy]

cases:
  zayandehrud:
    title: "Study: the Zayandehrud"
    record: zayandehrud
    parameters: {order: [1, 1, 1]}
  nile:
    title: "Study: the Nile"
    record: nile
    parameters: {order: [1, 1, 1]}

published:
  contest:
    label: Main claim
    what: fuzzy regression forecasts better than ARIMA
    rivers: [fuzzy]
  order:
    label: Identification
    what: ARIMA(1,1,1) is the best order for annual flow
  table-1:
    label: Table 1
    what: back-forecasting moves ARIMA's coefficients by less than 0.1
    columns: [Vanyar φ, Vanyar θ, Nahand φ, Nahand θ]
    rows:
      moments: [-0.062, 0.9, -0.15, 0.1]
      conditional: [-0.1, 0.9, -0.2, 0.6]
      unconditional: [-0.12, 0.9, -0.15, 0.58]
  table-2:
    label: Table 2
    what: back-forecasting gives ARIMA a smaller sum of squares
    columns: [Vanyar, Nahand]
    rows:
      conditional: [183850, 1317.3]
      unconditional: [182000, 1292.6]
  figures-6-7:
    label: Figures 6 and 7
    what: back-forecasting improves ARIMA's forecasts
    rivers: [unconditional]
  table-3:
    label: Table 3
    what: the level h widens the fuzzy coefficients, and moves no centre
    columns: [centre 0, spread 0, centre 1, spread 1, RMSE]
    rows:
      0: [71.92, 2.81, 0.92, 0.88, 207.52]
      0.1: [71.92, 3.12, 0.92, 0.98, 196.87]
      0.2: [71.92, 3.51, 0.92, 1.1, 184.89]
      0.3: [71.92, 4.01, 0.92, 1.26, 170.17]
      0.4: [71.92, 4.68, 0.92, 1.47, 152.83]
      0.5: [71.92, 5.62, 0.92, 1.77, 131.42]
      0.6: [71.92, 7.03, 0.92, 2.21, 105.96]
      0.7: [71.92, 9.37, 0.92, 2.95, 75.38]
      0.8: [71.92, 14.06, 0.92, 4.42, 46.5]
      0.9: [71.92, 28.12, 0.92, 8.85, 68.6]
  figure-8:
    label: Figure 8
    what: centres and spreads of the two-lag model, by h
    not_public: Each study draws it for its own river.
  rmse-by-h:
    label: Tables 3 and 4
    what: tuning the level h lowers the fuzzy forecast's error
  table-6:
    label: Table 6
    what: more skew shortens the left side of the fuzzy intercept
    columns: ["1.1, 1.1", "1.2, 1.1", "1.4, 1.6"]
    rows:
      0: [171.86, 164.03, 150.37]
      0.1: [190.15, 182.27, 167.088]
      0.2: [214.82, 205.64, 187.97]
      0.3: [245.51, 234.35, 214.82]
      0.4: [286.43, 273.41, 250.63]
      0.5: [343.72, 328.1, 300.75]
      0.6: [429.65, 410.12, 375.94]
      0.7: [572.87, 546.83, 501.26]
      0.8: [859.31, 820.25, 751.89]
      0.9: [1718.622, 1640.5, 1503.79]
  dominant:
    label: Table 6
    what: the fuzzy intercept's spread depends mainly on its own skew
  equation-29:
    label: Equation 29
    what: the one-lag fuzzy model of Vanyar
    not_public: It repeats the row of Table 3 for h = 0.8, and cannot be refitted without the record.
    columns: [centre 0, spread 0, centre 1, spread 1]
    rows:
      Vanyar: [71.92, 14.06, 0.92, 4.42]
  equation-30:
    label: Equation 30
    what: a fuzzy model of two lags leaves one with no spread
    columns: [intercept, lag 1, lag 2]
    rows:
      centre: [86.37, 0.022, 0.71]
      spread: [21.52, 0, 0.63]
  table-5:
    label: Table 5
    what: symmetric triangles forecast better than skewed ones
    rivers: [symmetric]
    columns: [mean RMSE]
    rows:
      1.4, 1.6: [241.12]
      1.2, 1.1: [183.61]
      1.1, 1.1: [160.75]
      1.4, 1.6, 1.9: [237.04]
      1.2, 1.1, 1: [178.18]
      1.1, 1.1, 1.1: [150.005]
  two-lags:
    label: Table 4
    what: fuzzy regression forecasts better from two years than from one
    rivers: [two-lags]
    columns: [best h, RMSE]
    rows:
      Nahand, one lag: [0.4, 6.69]
      Nahand, two lags: [0.1, 6.5]
      Vanyar, one lag: [0.8, 46.5]
      Vanyar, two lags: [0.8, 46.1]
  figure-1:
    label: Figure 1
    what: the Box-Jenkins loop
    redrawn: It is in the lesson on Box-Jenkins models.
  figures-2-3:
    label: Figures 2 and 3
    what: symmetric and skewed triangles
    redrawn: They are in the lesson on fuzzy regression.
  figure-4:
    label: Figure 4
    what: the map of the Lake Urmia basin
    not_public: The paper does not print the data behind it.
  figure-5:
    label: Figure 5
    what: the two sum-of-squares surfaces
    not_public: Each study draws them for its own river.
