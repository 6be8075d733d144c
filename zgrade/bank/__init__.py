"""Problem files, seeded draws and the variants they give."""
