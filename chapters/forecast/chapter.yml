title: Forecast your river
cases:
  au-saumon:
    title: "Study: next week on the Au Saumon"
    record: au-saumon
# Further pages, after the cases.
pages: [comparison]
