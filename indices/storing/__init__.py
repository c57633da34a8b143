"""Brings index values into the database, and reads them back."""
