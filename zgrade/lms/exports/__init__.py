"""An exam's questions, in the files that an LMS imports."""
