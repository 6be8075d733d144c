"""Whole jobs that read and write files, shared by the API and the command line."""
