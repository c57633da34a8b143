"""Fetching index values from GENESIS-Online, the web service of Destatis."""
