"""Inputs that make each algorithm run, for the tests that cover every algorithm.

A module here has a function per algorithm, named by its id. It takes a scratch folder and
returns the input parameters; it must not need ../shared.
"""

import importlib
import pkgutil


def example(algorithm, folder):
    for found in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{found.name}")
        if hasattr(module, algorithm):
            return getattr(module, algorithm)(folder)
    raise AssertionError(f"add an example of '{algorithm}' to tests/plugin/examples")
