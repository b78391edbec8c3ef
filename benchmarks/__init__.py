"""Whole-process benchmarks of bubblespqr and its peers: `python -m benchmarks --help`."""
