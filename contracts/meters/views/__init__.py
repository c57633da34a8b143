"""The pages for meters and readings."""
