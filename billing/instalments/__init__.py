"""The instalments that customers have paid."""
