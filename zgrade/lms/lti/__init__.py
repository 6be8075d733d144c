"""The tool's side of LTI 1.3, on pylti1p3next."""
