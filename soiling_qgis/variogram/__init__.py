"""Semi-variograms: how the difference in soiling between two sites grows with their distance."""
