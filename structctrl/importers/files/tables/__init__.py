"""Models in tables: delimited text and workbooks. docs/formats.md states the rules.

`delimited` and `workbook` turn files into sheets of text. `frames` and `empties` list the layouts that a sheet allows:
what may be titles, labels and margins. `readings` takes each layout in which A is square, and has `further` fit the
other tables to it. `strays` drops what fits only by chance, and `assumptions` chooses among the rest or refuses.
`matrices` matches the labels, and `table_set` joins the steps.
"""
