"""Users' data files: readers, and the fields that are made of what they hold."""
