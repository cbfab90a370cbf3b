# The choices that `dalyflow compare` combines for its specification curve, unless --grid names another file.
life_table: [gbd-2019, gbd-2021, who-ghe, coale-demeny-west, national]
age_at_death: [band-start, midpoint, ungrouped]
acute: [belgium, recommended] # the acute states of these methods; own and none are allowed too
sequelae: [none, belgium, recommended]
attribution: [prevalence, incidence]
discount_rate: [0, 3%]
