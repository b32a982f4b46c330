"""Estimates at new sites, and their validation."""
