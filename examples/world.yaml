# Every country as a region, each with its own population and life table.
title: COVID-19 deaths reported to WHO by age
cause: COVID-19
periods: [2020, 2021]
draws: 1000
count_noise: deaths
sources:
  who:
    path: ../../shared/samples/world/WHO-COVID-19-global-monthly-death-by-age-data.csv
    publisher: World Health Organization
    terms: CC BY 4.0 (not confirmed)
  population:
    path: ../../shared/samples/world/wpp2024_population_2019_2023.csv
    <<: &un {publisher: derived from UN World Population Prospects 2024, terms: CC BY 3.0 IGO}
  life_tables: {path: ../../shared/samples/world/wpp2024_life_table_5y_periods.csv, <<: *un}
series:
  deaths: {source: who, date: {year: Year, month: Month}, age: Agegroup, region: Country_code, count: Deaths}
  population:
    source: population
    date: year
    age: {column: age, means: band-start}
    sex: sex
    region: iso3
    count: population
life_table:
  description: each country's life table of 2015-2020
  source: life_tables
  region: iso3
  sex: sex
  age: age
  life_expectancy: ex
  where: {period: 2015-2020}
report:
  region_label: Country
  caveats:
    - >-
      These figures are rough, and no world total. There are only four age bands, the last from 65, and most countries
      reported only some months, or none.
