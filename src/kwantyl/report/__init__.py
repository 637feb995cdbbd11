"""A record, printed."""
