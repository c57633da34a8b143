"""Gets every kind of letter and bill to its recipient, on paper or by e-mail."""
