# A chronic disease from prevalence. Every number is invented. docs/chronic-disease.md works it out.
title: Diabetes in an invented town
cause: diabetes
periods: [2022]
sources:
  survey: {path: diabetes-prevalence.csv}
series:
  population:
    counts: &town
      male: {0-39: 25000, 40-64: 15000, 65+: 8000}
      female: {0-39: 25000, 40-64: 15000, 65+: 12000}
  years_lived: {description: the years that everyone lives in one year, kind: person-years, counts: *town}
  deaths:
    counts: {male: {40-64: 4, 65+: 10}, female: {40-64: 2, 65+: 12}}
parameter_tables:
  survey: {source: survey, sex: sex, age: age, value: percent, ci: [lower, upper], unit: "%"}
parameters:
  prevalence: {table: survey}
states:
  diabetes:
    person_years: years_lived
    multiplier: prevalence
    weight: {value: 0.05, ci: [0.03, 0.07]}
  sight_loss:
    person_years: years_lived
    multiplier: prevalence
    share: {value: 5%, ci: [3, 7.5]} # of those with diabetes
    weight: {value: 0.2, ci: [0.13, 0.28]}
    comorbid_with: diabetes
life_table: gbd-2019
age_at_death: midpoint
