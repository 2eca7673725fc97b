"""Instance files, importers and result files."""
