"""Files as people download and save them, to tidy tables."""
