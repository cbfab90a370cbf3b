# Running totals by region that open above zero and sometimes fall. An age class is named by its last year.
title: COVID-19 in French hospitals
cause: COVID-19
periods: [2020]
sources:
  by_age:
    path: ../../shared/samples/france/donnees-hospitalieres-classe-age-covid19-2021-01-20-19h03.csv
    <<: &agency {publisher: Santé publique France, terms: Licence Ouverte (not confirmed)}
  indicators: {path: ../../shared/samples/france/table-indicateurs-open-data-france-2023-06-30-17h59.csv, <<: *agency}
series:
  deaths:
    description: deaths in hospital
    source: by_age
    date: jour
    age: {column: cl_age90, means: band-end, values: {0: total, 90: 90+}}
    count: dc
    cumulative: true
  in_hospital: {kind: stock, source: indicators, date: date, count: hosp, age_like: deaths}
  in_icu: {kind: stock, source: indicators, date: date, count: rea, age_like: deaths}
states:
  severe: {people: in_hospital, minus: critical}
  critical: {people: in_icu}
life_table: gbd-2019
