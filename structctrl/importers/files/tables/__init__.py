"""Models in tables: delimited text and workbooks. docs/formats.md has the rules in short.

1. `delimited` and `workbook` turn files into sheets of text.
2. `frames` and `empties` list the layouts that a sheet allows: what may be titles, labels and margins.
3. `readings` takes each layout of A that `leading` allows, and has `further` fit the other tables to it.
4. `strays` drops what fits only by chance. `choice` takes the reading with the least `assumptions`, or refuses.
5. `matrices` matches the labels. `table_set` joins the steps.

Some tables, mostly with blank zeros, have the very cells of another model that assumes less, and are read as that one:

- A variable, an input or an output that is wholly blank and last leaves no trace in a workbook. A table that is wholly
  blank leaves only its labels, and those along one side may pass for data.
- A spacer or a margin is a row of zeros if A is square with it and the other tables fit.
- A title or labels on one side are symbols if A is square with them, and has other symbols or fits in no other way.
- New names or 0, 1, 2 along one side of a table are labels if A has labels there and the table then fits. They are data
  if it fits only with them, so a header alone may hide that B lacks a row.
- Between spaces, a blank first column of B looks like padding if A is full and all cells are equally wide.
"""
