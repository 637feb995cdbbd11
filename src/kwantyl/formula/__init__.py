"""Formulas: one tree is both computed and printed."""
