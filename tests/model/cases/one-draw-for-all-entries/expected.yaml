right:
  - {measure: yld, column: lower, within: 0.04, value: 150}
  - {measure: yld, column: upper, within: 0.04, value: 600}
