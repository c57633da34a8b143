"""Letters to customers: writing, printing, mailing and keeping them."""
