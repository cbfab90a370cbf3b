"""From the results of a graph to the rows of the tables: totals, rates, intervals, ratios and differences."""
