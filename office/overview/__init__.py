"""What a clerk has to do."""
