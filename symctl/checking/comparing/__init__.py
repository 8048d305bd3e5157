"""Comparing what was printed with what is true."""
