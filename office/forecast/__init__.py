"""Forecasts and what-ifs. They work on copies and store nothing."""
