# A workbook with title rows, weeks like 20W53, and mostly other causes of death.
title: COVID-19 deaths in Scotland
cause: COVID-19
periods: [2020, 2021, 2022]
sources:
  register:
    path: ../../shared/samples/scotland/2023-01-12_NRS_HBdeaths.xlsx
    sheet: Data
    publisher: National Records of Scotland
    terms: Open Government Licence v3
series:
  deaths: &weekly
    description: deaths with COVID-19 as the underlying cause
    source: register
    date: {column: Week, weeks: own-year}
    age: Age
    sex: Sex
    region: Health Board
    count: Number of Deaths
    where: {Cause: COVID-19 underlying cause}
  mentions:
    <<: *weekly
    description: deaths with COVID-19 anywhere on the certificate
    where: {Cause: [COVID-19 underlying cause, COVID-19 contributory factor]}
life_table: gbd-2019
age_at_death: band-start
scenarios:
  any-mention: {description: Also deaths to which COVID-19 contributed., deaths: mentions}
report: {region_label: Health board, hide_below: 5}
