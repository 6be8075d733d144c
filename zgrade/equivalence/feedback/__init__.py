"""What is wrong with a wrong answer, how to say so, and what it earns."""
