"""Heat transport on the 3D grid: conduction, advection, dispersion and the ice in the cells.

`base.HeatSolver` states the equation. `layered` solves it quickly where the cells of each level are alike, and
`general` solves it anywhere else. `surface_covers` sets the top boundary of either.
"""
