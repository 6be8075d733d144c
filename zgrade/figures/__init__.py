"""Diagrams and plots, laid out as plain shapes that any renderer can draw."""
