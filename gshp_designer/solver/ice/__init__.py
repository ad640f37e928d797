"""Ice and frost around the boreholes.

Freezing is computed in the Kirchhoff temperature, in which ice changes only the storage term: see
`physics.ground.freezing`. The shells carry the ice close to each borehole, and the grid (`heat.freezing`) the rest.

These modules act on the solution:

    partition     which ice the shells carry and which the cells, and whose ice it is
    background    the temperature on which the local part lies, at every shell
    wall_ice      the shells' excess enthalpy, and which segments need the nonlinear time step
    tiles         those segments' input to the kernel, with the `enthalpy_tables`
    tile_sharing  when a second thread helps with them
    blockage      the resistance of ice that groundwater has to go around

These only read it:

    wall_frost    the margin of the wall's coldest point to frost
    ice_radius    the ice radius where the ice is no longer a ring, from the next two
    frozen_layer  follows the most frozen level of a layer on a fine `nested_grid`
    ice_lip       follows the ice along the boundary between two rocks
    solution      what those two read of the grid and the shells
    lattice       the same at all cells of a nested grid
"""
