"""The live preview: the HTML report, made again when a file is saved, and served on loopback."""
