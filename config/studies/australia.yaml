title: COVID-19 in Australia, 2020 and four reopening projections
cause: COVID-19
citation: >-
  Angeles MR, Wanni Arachchige Dona S, Nguyen HD, Le LK, Hensher M. Modelling the potential acute and post-acute burden
  of COVID-19 under the Australian border re-opening plan. BMC Public Health 2022;22:757.
  DOI 10.1186/s12889-022-13169-x.
method: australia
periods: [{name: "2020", from: 2020-01-25, to: 2021-01-31}]
draws: 10000
published: published/australia.csv

series:
  cases_2020: {counts: 28696, <<: &printed {basis: stated, citation: "Angeles et al. 2022"}}
  deaths: {counts: 909, age_like: ages_january_2021, <<: *printed}
  cases_2C: {counts: 246399, <<: &projected {basis: stated, citation: "Doherty Institute, as printed by Angeles et al. 2022"}}
  deaths_2C: {counts: 1524, age_like: ages_october_2021, <<: *projected}
  cases_2D: {counts: 156799, <<: *projected}
  deaths_2D: {counts: 948, age_like: ages_october_2021, <<: *projected}
  cases_3B: {counts: 914357, <<: *projected}
  deaths_3B: {counts: 6402, age_like: ages_october_2021, <<: *projected}
  cases_3C: {counts: 968154, <<: *projected}
  deaths_3C: {counts: 6719, age_like: ages_october_2021, <<: *projected}
  ages_january_2021:
    description: deaths by age to 31 January 2021
    <<: &registered {kind: shares, basis: public, citation: "covid19data.com.au (CC BY 4.0)"}
    counts: {0-9: 0, 10-19: 0, 20-29: 1, 30-39: 2, 40-49: 2, 50-59: 15, 60-69: 36, 70-79: 162, 80-89: 379, 90+: 316}
  ages_october_2021:
    description: deaths by age to 3 October 2021
    <<: *registered
    counts: {0-9: 0, 10-19: 1, 20-29: 7, 30-39: 10, 40-49: 21, 50-59: 59, 60-69: 100, 70-79: 261, 80-89: 515, 90+: 359}
  icu_ages:
    description: the ages of intensive care survivors, which the paper does not print
    kind: shares
    basis: assumed
    counts: {50-59: 1}

life_tables:
  national:
    description: life expectancy in Australia in 2015-2020, for both sexes, in place of the paper's unprinted table
    basis: stand-in
    citation: UN World Population Prospects 2019
    whole_bands: true # read five years into each band
    values: {0: 78.51, 10: 68.58, 20: 58.79, 30: 49.06, 40: 39.47, 50: 30.17, 60: 21.34, 70: 13.3, 80: 6.84, 90: 3.05}

roles: {cases: cases_2020}

# The paper prints none of these. Each was solved once from a printed result, and so proves nothing about it.
parameters:
  icu_share: {value: 0.0054525, basis: back-solved, citation: "from the printed 958 YLD after intensive care"}
  ward_share: {value: 0.10291, basis: back-solved, citation: "from the printed 69 acute YLD"}
  eligible: {value: 0.93683, basis: back-solved, citation: "from the printed 3,401 permanent DALYs"}
  diabetes_pool: {value: 0.098849, basis: back-solved, citation: "from the printed 210 diabetes DALYs"}

groups:
  icu_admissions: {from: cases, share: icu_share}
  ward_admissions: {from: cases, share: ward_share}
  hospitalised: {from: [ward_admissions, icu_admissions]}
  icu_survivors: {from: icu_admissions, age_like: icu_ages}
  older_survivors: {from: survivors, share: eligible, description: survivors older than 10}
  at_risk_of_diabetes:
    from: survivors
    share: diabetes_pool
    within: hospitalised
    exceeds_parent_because: the paper limits this risk to hospital patients, but its result needs about three times as many

scenarios:
  2C:
    description: 70% vaccinated, high seeding, low restrictions.
    periods: &projection [{name: projection, from: 2021-10-01, to: 2022-03-29}] # 180 days; the start is assumed
    deaths: deaths_2C
    roles: {cases: cases_2C}
    parameters:
      icu_share: {value: 0.00051635, basis: back-solved, citation: "from the printed 779 YLD after intensive care"}
      ward_share: {value: 0.094761, basis: back-solved, citation: "from the printed 558 acute YLD"}
      eligible: {value: 0.65994, basis: back-solved, citation: "from the printed 21,113 permanent DALYs"}
      diabetes_pool: {value: 0.32144, basis: back-solved, citation: "from the printed 6,018 diabetes DALYs"}
      vaccinated: {value: 0.15171, basis: back-solved, citation: "from the printed 4,665 long COVID YLD"}
  2D:
    description: 70% vaccinated, high seeding, medium restrictions until 80% are.
    periods: *projection
    deaths: deaths_2D
    roles: {cases: cases_2D}
    parameters:
      icu_share: {value: 0.00048122, basis: back-solved, citation: "from the printed 462 YLD after intensive care"}
      ward_share: {value: 0.090779, basis: back-solved, citation: "from the printed 353 acute YLD"}
      eligible: {value: 0.65137, basis: back-solved, citation: "from the printed 13,263 permanent DALYs"}
      diabetes_pool: {value: 0.31438, basis: back-solved, citation: "from the printed 3,746 diabetes DALYs"}
      vaccinated: {value: 0.14263, basis: back-solved, citation: "from the printed 2,981 long COVID YLD"}
  3B:
    description: 80% vaccinated, medium seeding, baseline restrictions.
    periods: *projection
    deaths: deaths_3B
    roles: {cases: cases_3B}
    parameters:
      icu_share: {value: 0.00063911, basis: back-solved, citation: "from the printed 3,578 YLD after intensive care"}
      ward_share: {value: 0.093276, basis: back-solved, citation: "from the printed 2,069 acute YLD"}
      eligible: {value: 0.62218, basis: back-solved, citation: "from the printed 73,804 permanent DALYs"}
      diabetes_pool: {value: 0.30844, basis: back-solved, citation: "from the printed 21,411 diabetes DALYs"}
      vaccinated: {value: 0.12957, basis: back-solved, citation: "from the printed 17,467 long COVID YLD"}
  3C:
    description: 80% vaccinated, high seeding, baseline restrictions.
    periods: *projection
    deaths: deaths_3C
    roles: {cases: cases_3C}
    parameters:
      icu_share: {value: 0.00070818, basis: back-solved, citation: "from the printed 4,198 YLD after intensive care"}
      ward_share: {value: 0.10009, basis: back-solved, citation: "from the printed 2,213 acute YLD"}
      eligible: {value: 0.63168, basis: back-solved, citation: "from the printed 79,345 permanent DALYs"}
      diabetes_pool: {value: 0.31551, basis: back-solved, citation: "from the printed 23,192 diabetes DALYs"}
      vaccinated: {value: 0.13742, basis: back-solved, citation: "from the printed 18,432 long COVID YLD"}
  # DALYs per case are the paper's national DALYs divided by its national incidence.
  burden-two:
    description: With four permanent conditions.
    states:
      parkinsons:
        description: Parkinson's disease
        after: older_survivors
        risk: {value: 0.11%, ci: [0.08, 0.14], <<: *printed}
        dalys_per_case: {value: 5.8718, <<: *printed}
      dementia:
        description: dementia
        after: older_survivors
        risk: {value: 0.67%, ci: [0.59, 0.75], <<: *printed}
        dalys_per_case: {value: 3.5092, <<: *printed}
      anxiety:
        description: anxiety disorders
        after: older_survivors
        risk: {value: 7.11%, ci: [6.82, 7.41], <<: *printed}
        dalys_per_case: {value: 0.7370, <<: *printed}
      stroke:
        description: ischaemic stroke
        after: older_survivors
        risk: {value: 0.76%, ci: [0.68, 0.85], <<: *printed}
        dalys_per_case: {value: 6.3522, <<: *printed}
  burden-one:
    description: With five permanent conditions, diabetes among them.
    based_on: burden-two
    states:
      diabetes:
        description: diabetes
        after: at_risk_of_diabetes
        risk: {value: 2.83%, ci: [2.57, 3.12], <<: *printed}
        dalys_per_case: {value: 2.7016, <<: *printed}
  new-south-wales:
    description: Long COVID as in the New South Wales cohort.
    states:
      post_acute:
        risk: {value: 33.6%, ci: [33.0, 34.0], <<: *printed}
        recovery:
          distribution: exponential
          at_most: 716.5 days
          mean: {value: 64.09 days, basis: back-solved, citation: "from the printed 63 to 64% of the main curve's YLD"}
  2C-burden-one: {based_on: [2C, burden-one], description: 2C with five permanent conditions.}
  2C-burden-two: {based_on: [2C, burden-two], description: 2C with four permanent conditions.}
  2C-new-south-wales: {based_on: [2C, new-south-wales], description: 2C with the New South Wales curve.}
  2D-burden-one: {based_on: [2D, burden-one], description: 2D with five permanent conditions.}
  2D-burden-two: {based_on: [2D, burden-two], description: 2D with four permanent conditions.}
  2D-new-south-wales: {based_on: [2D, new-south-wales], description: 2D with the New South Wales curve.}
  3B-burden-one: {based_on: [3B, burden-one], description: 3B with five permanent conditions.}
  3B-burden-two: {based_on: [3B, burden-two], description: 3B with four permanent conditions.}
  3B-new-south-wales: {based_on: [3B, new-south-wales], description: 3B with the New South Wales curve.}
  3C-burden-one: {based_on: [3C, burden-one], description: 3C with five permanent conditions.}
  3C-burden-two: {based_on: [3C, burden-two], description: 3C with four permanent conditions.}
  3C-new-south-wales: {based_on: [3C, new-south-wales], description: 3C with the New South Wales curve.}

differences:
  - {scenario: 2C, minus: 2D} # averted by medium restrictions
  - {scenario: 3C, minus: 3B} # averted by lower seeding

report:
  caveats:
    - Most inputs of the YLD were solved backwards from the paper's results. Only the YLL is an independent check.
    - All survivors of intensive care are assumed to be aged 50 to 59, which explains the YLD at that age.
