"""Entering and changing customers, contracts and capacities."""
