"""A bill on paper."""
