"""From anybody's file to the long table. `reader` joins the parts.

formats/    a file's bytes, as a grid of text cells
layout      plain data that says where everything in a grid is
applying/   reads a grid exactly as a layout says
drafting/   guesses a layout, where the user gives none
language/   what one header, cell or line of text says. It serves the drafting alone
"""
