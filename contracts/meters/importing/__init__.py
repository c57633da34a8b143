"""Readings from a table file: reading its rows, applying them, and the steps around that."""
