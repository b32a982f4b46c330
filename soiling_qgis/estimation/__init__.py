"""Soiling at new sites, with error bars; the proof that they hold; and where to measure next."""
