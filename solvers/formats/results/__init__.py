"""Exports of what runs found: histories, solutions, iterates, the table of runs and a script that repeats them."""
