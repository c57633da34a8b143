"""What is known about the indices that clauses cite: names, codes, bases and history."""
