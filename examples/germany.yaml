# ISO weeks, a total that looks like a band (00+), and cases and population in one file.
title: COVID-19 in Germany
cause: COVID-19
periods: [2020, 2021]
sources:
  deaths:
    path: ../../shared/samples/germany/COVID-19-Todesfaelle_Altersgruppen.csv
    <<: &institute {publisher: Robert Koch-Institut, terms: CC BY 4.0}
  icu: {path: ../../shared/samples/germany/Intensivregister_Deutschland_Kapazitaeten.csv, <<: *institute}
  incidence: {path: ../../shared/samples/germany/COVID-19-Faelle_7-Tage-Inzidenz_Deutschland.csv, <<: *institute}
series:
  deaths: {source: deaths, date: {column: Datum, weeks: own-year}, age: Altersgruppe, count: Todesfaelle}
  cases: {source: incidence, date: Meldedatum, age: Altersgruppe, count: Faelle_neu, age_like: cases}
  in_icu: {kind: stock, source: icu, date: datum, count: faelle_covid_aktuell, age_like: deaths}
  population:
    description: the one population that the institute uses for every day
    basis: stand-in
    source: incidence
    date: Meldedatum
    where: {Meldedatum: 2021-07-01}
    age: Altersgruppe
    count: Bevoelkerung
states:
  moderate: {cases: cases, duration: 14 days, minus: critical}
  critical: {people: in_icu}
life_table: gbd-2019
