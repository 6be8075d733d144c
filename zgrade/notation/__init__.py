"""Text to expression tree and back."""
