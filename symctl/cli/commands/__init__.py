"""One module for each command, found by its presence here.

These modules load for `symctl --help`, so they import the mathematics inside their functions.
"""
