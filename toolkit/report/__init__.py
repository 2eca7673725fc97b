"""Terminal summaries, tables, plots and the HTML page."""
