"""Readers of files. `files.read_file` recognises the format by the content."""
