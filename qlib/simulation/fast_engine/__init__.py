"""The fast engine: the book's own nodes, which borrow only Ciw's event loop.

It is exact, and a job costs about the same in any crowd. It needs a constant, whole number of
servers, and jobs of one power.
"""
