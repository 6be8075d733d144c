"""Page codes, and the way from a scanned file to upright pages filed by paper."""
