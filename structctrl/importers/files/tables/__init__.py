"""Models in tables: delimited text and workbooks. docs/formats.md states the rules.

1. `delimited` and `workbook` turn files into sheets of text.
2. `frames` and `empties` list the layouts that a sheet allows: what may be titles, labels and margins.
3. `readings` takes each layout of A that `leading` allows, and has `further` fit the other tables to it.
4. `strays` drops what fits only by chance. `choice` takes the reading with the least `assumptions`, or refuses.
5. `matrices` matches the labels. `table_set` joins the steps.
"""
