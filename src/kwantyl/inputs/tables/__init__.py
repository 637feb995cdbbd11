"""The one reader of CSV, TSV, XLSX and ODS files, for batches and for table inputs.

Workbooks are read from their XML. calamine gives an error cell, and a formula that was never
calculated, as an empty cell, which would then take a default; openpyxl does so with the formula,
reads no ODS and is several times slower.
"""
