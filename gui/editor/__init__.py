"""The problem editor: a formula, or matrices in tables."""
