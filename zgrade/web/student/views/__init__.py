"""One module for each thing that the site offers."""
