"""Routh and Jury tables, parameter sets and regions."""
