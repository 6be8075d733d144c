"""One module for each way in which an answer can be laid out."""
