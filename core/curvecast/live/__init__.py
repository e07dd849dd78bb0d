"""The live engine: one fit a period, a correction at each reading, and paths. Internal.

| Symbol | Meaning |
|---|---|
| n | the replayed periods, oldest first. Arrays of n + 1 columns end with the new period |
| D | the responses of one band: unseen slots, the amplitude's points or a warp's knots |
| z | a response after `transform.Stabiliser` |
| p, r | a period's profile, predicted before it began, and its residual z − p |
| r̂, e | the correction, predicted from the part that was seen, and the error r − r̂ |
| σ | the size that was expected of e |

Times are shares of the grid's span. Large arrays are (D, n) and single precision.
"""
