"""Tables in, gradebooks and questions out."""
