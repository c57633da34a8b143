"""The demo installation: five example tariffs with index values up to today."""
