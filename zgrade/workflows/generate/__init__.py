"""From an exam file to papers, and to the question pools that an LMS imports."""
