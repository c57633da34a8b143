"""Contracts from a table file: match columns, read, compare with what is stored, write."""
