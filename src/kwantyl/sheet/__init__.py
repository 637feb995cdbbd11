"""Runs a sheet statement by statement, into a record."""
