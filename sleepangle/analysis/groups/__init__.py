"""Many patients: `patients` gathers their figures and `statistics` tests them. `wording/groups.py` words that."""
