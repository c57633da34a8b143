"""Writing to the database and the data folder: the audit log, documents and locks."""
