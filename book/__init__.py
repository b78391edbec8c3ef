"""Turns the notebooks into the site and README.md. Not part of the installed package."""
