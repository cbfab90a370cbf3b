title: COVID-19 in Malta, the first full year
cause: COVID-19
citation: >-
  Cuschieri S, Calleja N, Devleesschauwer B, Wyper GMA. Estimating the direct Covid-19 disability-adjusted life years
  impact on the Malta population for the first full year. BMC Public Health 2021;21:1827.
  DOI 10.1186/s12889-021-11893-4.
method: malta
# The paper names no end day. The official count passes its 331 deaths between 6 and 7 March 2021.
periods: [{name: 2020-21, from: 2020-03-07, to: 2021-03-06}]
draws: 10000
published: published/malta.csv

series:
  deaths: {counts: 331, <<: &printed {basis: stated, citation: "Cuschieri et al. 2021"}}
  infections: {counts: 70421, description: estimated infections, <<: *printed}
  reported_cases:
    counts: 24216
    description: cases reported by 6 March 2021, used only to check the paper's infections
    basis: public
    citation: Ministry for Health, Malta (CC0)

# Deaths by age are neither printed nor public, so the paper's YLL is an input.
deaths: {yll: {value: 5229, <<: *printed}}
cases: infections

# The paper prints person-years, not the people behind them.
roles:
  community_cases: {person_years: {value: 1507, <<: *printed}}
  ward_admissions: {person_years: {value: 49, <<: *printed}}
  icu_admissions: {person_years: {value: 14, <<: *printed}}
groups:
  symptomatic: {from: [moderate, severe, critical], within: infections}

scenarios:
  moderate+10:
    description: 10% more moderate illness.
    states: {moderate: {multiplier: {value: 1.1, <<: *printed}}}
  moderate+25:
    description: 25% more moderate illness.
    states: {moderate: {multiplier: {value: 1.25, <<: *printed}}}
  moderate+50:
    description: 50% more moderate illness.
    states: {moderate: {multiplier: {value: 1.5, <<: *printed}}}
  all-risk-doubled:
    description: Among all infections, 26.6% get post-acute symptoms.
    states: {post_acute: {risk: {value: 26.6%, <<: *printed}}}
  all-risk-halved:
    description: Among all infections, 6.65% get post-acute symptoms.
    states: {post_acute: {risk: {value: 6.65%, <<: *printed}}}
  all-56-days:
    description: Among all infections, post-acute symptoms last 56 days.
    states: {post_acute: {duration: {value: 56 days, <<: *printed}}}
  all-14-days:
    description: Among all infections, post-acute symptoms last 14 days.
    states: {post_acute: {duration: {value: 14 days, <<: *printed}}}
  symptomatic-risk-doubled:
    description: Among people with symptoms, 26.6% get post-acute symptoms.
    states: {post_acute: {after: symptomatic, risk: {value: 26.6%, <<: *printed}}}
  symptomatic-risk-halved:
    description: Among people with symptoms, 6.65% get post-acute symptoms.
    states: {post_acute: {after: symptomatic, risk: {value: 6.65%, <<: *printed}}}
  symptomatic-56-days:
    description: Among people with symptoms, post-acute symptoms last 56 days.
    states: {post_acute: {after: symptomatic, duration: {value: 56 days, <<: *printed}}}
  symptomatic-14-days:
    description: Among people with symptoms, post-acute symptoms last 14 days.
    states: {post_acute: {after: symptomatic, duration: {value: 14 days, <<: *printed}}}
  minimum:
    description: The lowest settings together.
    based_on: [symptomatic-risk-halved, symptomatic-14-days]
  maximum:
    description: The highest settings together.
    based_on: [moderate+50, all-risk-doubled, all-56-days]

causes:
  label: Malta, GBD 2019
  <<: *printed
  table:
    - {rank: 1, name: Ischaemic heart disease, value: 13594}
    - {rank: 2, name: Low back pain, value: 7106}
    - {rank: 3, name: Diabetes, value: 5796}
    - {rank: 4, name: Stroke, value: 5096}

report:
  caveats:
    - The paper's 70,421 infections are more than twice what its own method gives, so YLD is probably overstated.
