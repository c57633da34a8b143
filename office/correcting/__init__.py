"""One correction, from the wrong figure to the last bill."""
