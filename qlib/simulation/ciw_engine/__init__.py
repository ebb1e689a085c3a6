"""The Ciw engine: each policy as an ordinary Ciw model, read back from Ciw's records.

Ciw's own ``Simulation``, ``ArrivalNode``, ``Individual`` and ``ExitNode`` run unchanged, as do each
node's ``accept``, ``get_service_time``, ``release``, ``renege`` and writing of records. No
scheduling code is shared with the fast engine, so each is a witness for the other.
"""
