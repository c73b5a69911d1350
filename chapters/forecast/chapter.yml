title: Forecast your river
lessons: [intervals]
cases:
  au-saumon:
    title: "Study: five days ahead on the Au Saumon"
    record: au-saumon
    parameters: {steps: 5, threshold: 8}
