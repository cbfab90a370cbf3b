right:
  - {measure: person_years, state: mild, value: 1.09514}
