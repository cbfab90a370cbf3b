"""The meanings that a word can have in resources/reference/words.csv, and under a study's `words`."""

from typing import Literal

Meaning = Literal[
    # labels
    "male", "female", "unknown", "total", "all", "of which", "yes",
    # in ages and dates
    "years", "months", "weeks", "days", "hours", "to", "under", "or younger", "over", "or older",
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
    # in the names of columns, and before a footer's colon
    "age", "sex", "date", "birth", "deaths", "cases", "population", "count", "running total", "identifier", "unit",
    "place", "country", "cause", "new", "remark", "how many", "serial number", "by", "person", "facility", "postcode",
    "file", "rate", "category",
    # in the labels of a column that is added up
    "other", "remainder", "except", "disease", "statistic", "bound",
    "underlying cause", "any mention", "occurrence", "registration",
]  # fmt: skip
