"""The largest inputs that are read. Each is far above real use; docs/records.md lists them."""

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
PROBLEMS_PER_FILE = 10_000
