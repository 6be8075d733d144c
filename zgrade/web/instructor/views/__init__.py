"""One module for each screen of the marking page."""
