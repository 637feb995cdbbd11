"""Whether a PDF's pages show what its record says, read from the PDF alone."""
