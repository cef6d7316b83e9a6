"""From anybody's file to the long table. `reader` lists the steps in order.

formats/    a file's bytes, as a grid of text cells
language/   what one header, cell or line of text says, whatever table it is in
steps/      what a whole table says: its layout, each column's role, each row's system, and then its numbers
"""
