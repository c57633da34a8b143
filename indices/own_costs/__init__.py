"""Own-cost indices: costs and quantities per delivery in, the yearly €/MWh out."""
