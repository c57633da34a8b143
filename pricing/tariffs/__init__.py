"""Stored tariffs: their versions, the series they use and their accepted findings."""
