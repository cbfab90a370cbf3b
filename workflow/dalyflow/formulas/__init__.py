"""The formulas: pure functions under the field's names, which know nothing of studies, files or findings.

    DALY = YLL + YLD                                daly.py
    YLL  = deaths x life expectancy                 yll.py, life_tables.py, ungrouping.py
    YLD  = person-years x disability weight         yld.py
    person-years, as of long COVID                  person_years.py, from incidence.py, recovery.py, prevalence.py
    crude and age-standardised rates                rates.py

`model/compiling` says which of them a study uses, and on what.
"""
