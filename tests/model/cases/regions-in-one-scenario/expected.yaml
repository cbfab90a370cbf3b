right:
  - {measure: daly, value: 750}
  - {measure: daly, scenario: regional, value: 750}
