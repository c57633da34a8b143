"""The steps that every import of a table takes: upload, preview and store."""
