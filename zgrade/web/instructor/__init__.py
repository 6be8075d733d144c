"""The marking page. It holds keys and names, and shares no route with the students' page."""
