description: >-
  National life table at the middle of the age band; 14 days in each acute state; long COVID along a two-year recovery
  curve; lifelong disability after intensive care.
citation: Angeles MR et al., BMC Public Health 2022;22:757
life_table: national
age_at_death: midpoint
attribution: incidence
parameters:
  acute_duration: {value: 14 days, <<: &stated {basis: stated, citation: "Angeles et al. 2022"}}
  vaccinated: {value: 0, basis: assumed, citation: "nobody is taken to be vaccinated"}
groups:
  survivors: {from: cases, minus: deaths}
  community_cases: {from: cases, minus: [ward_admissions, icu_admissions]}
states:
  moderate: {cases: community_cases, duration: acute_duration}
  severe: {cases: ward_admissions, duration: acute_duration}
  critical: {cases: icu_admissions, duration: acute_duration}
  post_acute:
    description: long COVID
    after: survivors
    risk: {value: 25.91%, ci: [23.2, 29.0], basis: stated, citation: "Angeles et al. 2022, from the UK ONS survey"}
    vaccine:
      share: vaccinated
      odds_ratio: {value: 0.51, basis: stated, citation: "Angeles et al. 2022; its interval, 0.32 to 0.82, is not drawn"}
    delay: 2 weeks
    recovery:
      distribution: exponential
      at_most: 716.5 days # two years after the illness began
      mean: {value: 131.45 days, basis: back-solved, citation: "from the 565 long COVID YLD of 2020; the form is assumed"}
  post_icu:
    description: post-intensive-care syndrome
    after: icu_survivors
    risk: {value: 90.6%, <<: *stated}
    duration: lifelong
    weight: {value: 0.224, ci: [0.151, 0.312], <<: *stated}
