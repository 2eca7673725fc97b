"""One description of each kind of result, and renderers for terminal, page and workbook."""
