"""Tables on a page, where only the place of a word shows its row and its column.

A PDF and the text of ``pdftotext -layout`` are one problem, on a fine and on a coarse grid.

1. `pdf` and `words` give each page as words with their places.
2. `flow` puts them into lines, in the order of reading, without running heads.
3. `lines` joins words into cells, and says what kind each line is.
4. `finder` finds the tables among the lines, and in a paper their captions and footnotes.
5. `placed` puts the cells into columns by their places. Text that was pasted with single spaces
   has lost those, and `counted` does what can be done by counting.
"""
