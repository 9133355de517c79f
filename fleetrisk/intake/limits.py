"""The largest inputs that are read. Each is far above real use; docs/files.md lists them."""

FILE_BYTES = 2 * 2**30
TOML_BYTES = 16 * 2**20
LINE_BYTES = 2**16
COLUMNS = 500
IDENTIFIER_CHARACTERS = 200
FIELD_CHARACTERS = 10_000
ROWS = 50_000_000
# Formats that are read a cell at a time.
WORKBOOK_BYTES = 400 * 2**20
WORKBOOK_CELLS = 20_000_000
HTML_BYTES = 50 * 2**20
PDF_BYTES = 100 * 2**20
PDF_PAGES = 200
PDF_SECONDS = 120
# A larger picture in a workbook is not looked into, and a warning says so.
PICTURE_PIXELS = 80_000_000
# Above this a sheet is one table under one header, with a row to each record.
FREE_FORM_ROWS = 20_000
PROBLEMS_PER_FILE = 10_000
