"""Results as pages, plots, tables and JSON."""
