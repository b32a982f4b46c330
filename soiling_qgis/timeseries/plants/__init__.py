"""Soiling from a plant's own output, where there is no station."""
