"""Sketches for `figure()`, drawn from a sheet's inputs."""
