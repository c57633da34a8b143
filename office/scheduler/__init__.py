"""What the product does by itself when it is due."""
