"""Series, values and statutory rates as plain data. Nothing here uses the database."""
