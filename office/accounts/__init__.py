"""User accounts and their second factor."""
