"""Own-cost indices: the yearly €/MWh, computed from each delivery's cost and quantity."""
