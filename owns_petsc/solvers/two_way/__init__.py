"""The two-way march: exact elimination along x, on the upstream characteristics alone."""
