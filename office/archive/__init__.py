"""Backup, restore, and the check that all that is frozen is still whole."""
