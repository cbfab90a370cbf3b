right:
  - {measure: person_years, value: 21.3881}
