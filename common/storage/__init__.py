"""Writing to the database and the data folder: audit log, bulk rows, documents and locks."""
