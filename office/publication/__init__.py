"""The publication under § 1a AVBFernwärmeV: live pages, and the same as static files."""
