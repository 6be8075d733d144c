"""The students' page."""
