"""The calculator. It imports no Django, reads no clock and does no I/O."""
