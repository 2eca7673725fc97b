"""Writes small workbooks for tests."""

import csv
import io
import re

import openpyxl


def write_xlsx(path, tabs):
    """A tab for each CSV text, with its numbers and percentages stored as Excel stores them."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in tabs.items():
        sheet = book.create_sheet(title)
        for line, row in enumerate(csv.reader(io.StringIO(text)), start=1):
            for column, value in enumerate(row, start=1):
                cell = sheet.cell(line, column, value or None)
                if re.fullmatch(r"[0-9.]+%", value):
                    cell.value, cell.number_format = float(value[:-1]) / 100, "0%"
                elif re.fullmatch(r"[0-9.]+", value):
                    cell.value = float(value)
    book.save(path)
