"""Working out and issuing bills, singly or in runs."""
