"""The site parameters of Micheli and Muller (2017), doi:10.1002/pip.2860.

Each function takes a site layer and returns only the new columns, a row per site.
"""
