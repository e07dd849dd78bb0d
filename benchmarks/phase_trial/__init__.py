"""The phase of real working days: how near to on time, how sure, and whether a shift shows."""
