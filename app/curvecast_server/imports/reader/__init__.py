"""One reader for files of readings or curves, shared by HTTP and the command line."""
