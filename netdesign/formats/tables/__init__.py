"""Tables, from delimited text or a workbook to the rows of a draft."""
