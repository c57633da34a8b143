"""The Preisblatt as a document: its content, its typeset formulas and its PDF."""
