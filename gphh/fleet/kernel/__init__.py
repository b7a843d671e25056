"""The compiled steps of a simulation.

All times are milliseconds, held in floats. Moments and service times are whole numbers, so their
sums are exact; a `drive` is an unrounded travel time, which a schedule rounds up.
"""
