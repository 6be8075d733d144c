"""The web page for students: a thin front on `workflows.study`."""
