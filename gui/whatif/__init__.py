"""Asking "what if": the diagnosis of a run, branches from it, and sweeps of its settings."""
