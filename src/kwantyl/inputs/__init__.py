"""Job files, tables and typed quantities, turned into checked values."""
