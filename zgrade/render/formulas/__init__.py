"""A formula's tree written in each output format, and broken into lines."""
