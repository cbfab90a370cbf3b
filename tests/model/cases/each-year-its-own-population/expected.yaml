right:
  - {measure: yld, period: 2020, value: 14}
  - {measure: yld, period: 2021, value: 46}
