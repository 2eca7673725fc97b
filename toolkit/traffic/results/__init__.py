"""What departures come to once they are loaded again: costs, gap, tables and warnings."""
