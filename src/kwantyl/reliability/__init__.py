"""Numerics that fit on no line of a sheet. Nothing here reads, writes or prints."""
