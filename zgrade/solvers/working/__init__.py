"""What goes on the board: printing, shared steps, pictures and typical mistakes."""
