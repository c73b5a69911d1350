title: The mean
paper: A made-up paper
cases:
  nile: {title: The Nile, record: nile, parameters: {factor: 1}}
  births: {title: Births, record: births}
published:
  table-1:
    label: Table 1
    what: the mean
    columns: [value]
    rows:
      mean: [919.35]
