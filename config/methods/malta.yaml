description: >-
  GBD 2019 life table by age band; 14 days in each acute state; 28 days of post-acute symptoms for 13.3% of
  infections; intervals from all weights at their limits.
citation: Cuschieri S et al., BMC Public Health 2021;21:1827
life_table: gbd-2019
age_at_death: band-start
attribution: incidence
intervals: weight-limits
parameters:
  acute_duration: {value: 14 days, basis: stated, citation: &paper "Cuschieri et al. 2021"}
states:
  moderate: {cases: community_cases, duration: acute_duration}
  severe: {cases: ward_admissions, duration: acute_duration}
  critical: {cases: icu_admissions, duration: acute_duration}
  post_acute:
    description: long COVID
    after: infections
    risk: {value: 13.3%, basis: stated, citation: *paper}
    duration: {value: 28 days, basis: stated, citation: *paper}
