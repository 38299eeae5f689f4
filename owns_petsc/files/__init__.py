"""Case files, data files and results."""
