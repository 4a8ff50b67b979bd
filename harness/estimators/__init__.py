"""The independent implementation: arrays in, small frozen results out.

Everything here is written from the formulas in ``docs/methods.md``. Inside a formula, Y is the number at risk,
d the number of events, S survival, G Greenwood's sum and H the cumulative hazard. NaN means "not estimable".
"""
