"""From a due day to an approved price sheet, and on to its correction."""
