"""Parameters that algorithms of several groups have in common."""
