"""The record of a class: one SQLite file of submissions, decisions and cached verdicts."""
