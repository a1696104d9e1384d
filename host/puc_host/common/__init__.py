"""What has no subject of its own: errors, files, dates and registration marks."""
