"""What new prices mean for customers and for revenue."""
