"""A dual simplex method for compiled searches: change a few bounds, solve again in a few pivots, then keep or undo it.

A call into HiGHS costs more than such a step takes here. Nothing that is proved rests on this solver.
"""
