"""What a student does: practising, checking answers and homework. No front end is assumed."""
