"""Pages of customers and contracts."""
