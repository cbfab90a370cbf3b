description: National life table at the start of the age group; acute illness only, from people in each state each day.
citation: Tan L et al., Institute for Public Health, Malaysia (poster)
life_table: national
age_at_death: band-start
attribution: prevalence
states:
  moderate: {people: active_cases, minus: [severe, critical]}
  severe: {people: on_ward}
  critical: {people: in_icu}
