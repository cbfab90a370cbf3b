"""`init`: a first study file from data files.

`profiles` describes each column, `guessing` gives the columns their roles, `tables` picks the sheet and its header,
`trying` reads each guess to see what it gives, and `writing` puts the result, or the open choice, into a study file.
"""
