"""What an LMS imports: marks, question pools and an autograder."""
