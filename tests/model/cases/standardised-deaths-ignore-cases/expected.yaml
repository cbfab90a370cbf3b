right:
  - {measure: deaths, metric: standardised_rate, value: 480}
  - {measure: yll, metric: standardised_rate, value: 4800}
