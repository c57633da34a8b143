"""Moves a tariff's index to a new base year or a successor series."""
