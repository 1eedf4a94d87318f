"""From Forms to a Program.

Stored runs are points of the Program, so its variables and rows must keep their order.
"""
