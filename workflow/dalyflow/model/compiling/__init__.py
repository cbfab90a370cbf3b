"""From a scenario to its graph. Start at `scenario.py`; `deaths.py` has YLL, and `people.py` and `states.py` YLD."""
