"""Choosing methods and their settings, in forms generated from the declarations."""
