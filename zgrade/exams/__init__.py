"""Exam files, the assignment of variants and the frozen exam."""
