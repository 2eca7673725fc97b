"""One description of each kind of result, and its renderers: terminal, page, workbook, notebook."""
