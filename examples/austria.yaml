# A snapshot without dates, with the national total among the states.
title: COVID-19 deaths in Austria
cause: COVID-19
periods: [2020]
sources:
  snapshot: {path: ../../shared/samples/austria/CovidFaelle_Altersgruppe.csv, publisher: AGES, terms: CC BY 4.0 (not confirmed)}
series:
  deaths: &strata
    description: deaths to 2 January 2021, taken as those of 2020
    source: snapshot
    age: Altersgruppe
    sex: Geschlecht
    region: {column: Bundesland, values: {Österreich: total}}
    count: AnzahlTot
  population: {<<: *strata, description: the population in the same file, count: AnzEinwohner}
life_table: gbd-2019
report: {region_label: State}
