"""Pages for tariffs, adjustments and price sheets."""
