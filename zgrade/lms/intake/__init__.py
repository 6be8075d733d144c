"""From a download to each student's answers, part by part."""
