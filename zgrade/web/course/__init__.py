"""The server of a course: the students' page with hand-ins, LTI, and each class's marking page."""
