"""Tables as people save them: the census, leave, rosters, changes, staff and requests alike.

files/   bytes of any format, or a data frame -> columns of text
layout/  columns of text -> a table with a header, and what each row and column is for
cells/   a column's text -> dates and numbers
lists/   a table with named columns -> checked values, row by row
"""
