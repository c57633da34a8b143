"""Correcting and cancelling issued bills."""
