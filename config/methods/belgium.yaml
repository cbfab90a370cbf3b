description: >-
  GBD 2019 life table at single years of age; hospital occupancy; 14 days for every case; long COVID counted in the
  year in which it is lived.
citation: Devleesschauwer B et al., BMC Public Health 2023;23:1707
life_table: gbd-2019
age_at_death: ungrouped
age_offset: 0
attribution: prevalence
states:
  moderate:
    cases: cases
    duration: {value: 14 days, basis: stand-in, citation: "the duration in the Malta, Taiwan and Australia studies"}
    minus: [severe, critical]
  severe: {people: on_ward}
  critical: {people: in_icu}
  post_acute:
    description: long COVID
    after: cases
    risk: {value: 3.1%, ci: [2.6, 3.6], basis: stated, citation: &paper "Devleesschauwer et al. 2023"}
    delay: 14 days
    recovery:
      distribution: log-normal
      at_least: 90 days # added to the log-normal time, whose mean is 170 days: 260 days in all
      mu: {value: 5.10, ci: [5.07, 5.13], distribution: normal, basis: stated, citation: *paper}
      sigma: {value: 0.26, ci: [0.24, 0.27], distribution: normal, basis: stated, citation: *paper}
