"""The reader of charging logs. ``reader`` gives the order of the steps.

A file becomes a table of text (``files``, ``delimited``, ``structured``, ``tables``). Its columns
are chosen (``headers``, ``columns``), their cells are read (``times``, ``zones``, ``quantities``,
``stays``), and rows that cannot be real are set aside (``plausibility``, ``report``).
"""
