"""Taking hand-ins on the students' page, and sending their marks to an LMS."""
