# Wide tables with sex and age in the headers, year and week in two columns, and suppressed counts (<4).
title: COVID-19 deaths in Germany, as known in April 2021
cause: COVID-19
periods: [2020]
sources:
  by_sex: &workbook
    path: ../../shared/samples/germany/COVID-19_Todesfaelle210409.xlsx
    sheet: COVID_Todesfälle_KW_AG20_G
    publisher: Robert Koch-Institut
    terms: CC BY 4.0
  by_decade: {<<: *workbook, sheet: COVID_Todesfälle_KW_AG10}
series:
  deaths: {source: by_sex, date: &week {year: Sterbejahr, week: Sterbewoche, weeks: own-year}, wide: "*"}
  deaths_by_decade: {source: by_decade, date: *week, wide: "AG *"}
life_table: gbd-2019
scenarios:
  ten-year-bands: {deaths: deaths_by_decade}
