"""Text in: expressions, case files and tables of errors. Nothing read is ever executed."""
