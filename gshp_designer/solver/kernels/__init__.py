"""The solver's inner loops, compiled by numba. They take only arrays and numbers, and release the GIL.

| Process | Modules |
|---|---|
| Heat on the grid, layered ground | `layered_step` |
| Values between cells and points | `cells` |
| Heat on the grid, general ground | `transport`, `conduction`, `dispersion`, `relaxation` |
| Groundwater heads | `networks` |
| The undisturbed ground | `soil` |
| The shells around each borehole | `modes`, `aggregation` |
| The shells where they freeze | `frozen_shells`, `shell_ice`, `shell_tiles`, `tile_loops` |
| Vector instructions and threads, for those | `lanes`, `atomics` |
| The walls' background temperature and their margin to frost | `walls` |
| The fluid | `circuits`, `channels`, `power_ramp`, `heat_pumps` |
| The boreholes' daily statistics | `series` |
| The time loop of shells and fluid | `steps` |
| Ice on the grid, and its radius | `cell_ice`, `nested_grid`, `isotherms` |

Kernels do not check their bounds. Three habits let the compiler use vector instructions: a loop runs over slices that
start at zero, other indices are cast to `np.uint64`, which spares the test for a negative index, and a loop that is
not needed gets a length of zero in place of a branch. The compiler may reorder sums, so a change to the order of the
statements can change the last bit of a result.

The tests in tests/solver/kernels compare every kernel that computes physics with a plain NumPy or SciPy version.
"""
