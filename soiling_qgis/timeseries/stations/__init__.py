"""Soiling stations: from a clean and a soiled cell to a ratio and a rate."""
