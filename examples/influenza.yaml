# Another disease. Every count and parameter here is INVENTED, to show what the model can do.
title: Influenza in an invented town
cause: Influenza
periods: [{name: winter, from: 2030-10-01, to: 2031-04-30}]
attribution: incidence
discount_rate: 3%
life_table: gbd-2021
draws: 2000
count_noise: deaths

series:
  deaths:
    <<: &invented {basis: assumed, citation: invented}
    counts: {0-14: 1, 15-64: 6, 65-79: 21, 80+: 44}
  cases: {counts: {0-14: 900, 15-64: 1500, 65-79: 400, 80+: 200}, <<: *invented}
  population: {counts: {0-14: 40000, 15-64: 160000, 65-79: 35000, 80+: 15000}, <<: *invented}

deaths: {multiplier: {value: 1.5, range: [1, 3], <<: *invented}}

groups:
  infections: {from: cases, multiplier: {value: 8, ci: [5, 13], <<: *invented}}
  ill: {from: infections, asymptomatic: {value: 30%, ci: [20, 41], <<: *invented}}
  survivors: {from: ill, minus: deaths}

states:
  mild: {cases: ill, share: remainder, duration: {value: 5 days, shape: 25, <<: *invented}}
  severe:
    cases: ill
    share: {value: 0.5%, by: [{age: 65+, value: 6%, ci: [4, 8.4]}], <<: *invented}
    duration: {value: 9 days, <<: *invented}
  fatigue:
    after: survivors
    risk: {value: 4%, <<: *invented}
    vaccine: {share: {value: 40%, <<: *invented}, odds_ratio: {value: 0.6, ci: [0.4, 0.9], <<: *invented}}
    recovery: {points: {4 weeks: 50%, 12 weeks: 10%, 26 weeks: 0}}
    weight: post_acute
  lung_damage:
    after: severe
    risk: {value: 1%, <<: *invented}
    duration: lifelong
    weight: {value: 0.02, <<: *invented}
  heart_attack:
    after: survivors
    ages: 65+
    risk: {value: 0.1%, <<: *invented}
    dalys_per_case: {value: 2, <<: *invented}

scenarios:
  all-vaccinated:
    description: Everyone is vaccinated, which here lowers only the risk of fatigue.
    states: {fatigue: {vaccine: {share: {value: 100%, <<: *invented}, odds_ratio: {value: 0.6, ci: [0.4, 0.9], <<: *invented}}}}
differences: [{scenario: base, minus: all-vaccinated}]

report:
  caveats: [Every count and parameter is invented.]
