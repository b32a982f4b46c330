"""Reading a long table of many sites: its clock, its rain, its repeats and its faults."""
