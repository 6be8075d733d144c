"""Paper exams: scanning them, placing pages by hand, and returning them."""
