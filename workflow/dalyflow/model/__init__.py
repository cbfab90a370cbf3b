"""From tidy series to burden. A scenario compiles to a graph of formulas, and everything else reads that graph.

    compiling/    which formulas a scenario uses, and on what
    graph.py      the nodes; evaluation.py computes them
    derive.py     the first stage: deaths by age and person-years
    estimate.py   the second: YLL, YLD and DALYs with their draws
    summaries/    rows of the results: totals, rates, intervals and ratios

It opens no user's file.
"""
