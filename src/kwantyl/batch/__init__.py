"""Many reports in one run: from the rows of a table, or from many jobs."""
