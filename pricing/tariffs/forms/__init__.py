"""A tariff's terms as form fields with German labels."""
