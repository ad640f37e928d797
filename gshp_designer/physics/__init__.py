"""The physics that needs no grid: closed forms, correlations and tables of properties.

    borehole         inside and at the wall of a borehole: resistances, pressure drop, response tests
    ground           the undisturbed temperature, freezing and groundwater
    surface          the weather and the energy balance of the ground's surface
    fluids           the properties of water and antifreeze mixtures
    heat_pump        the COP against the source temperature
    plume_estimates  quick estimates of a doublet's thermal plume
    special          Bessel functions and the exponential integral

All values are in SI units, with temperatures in °C. Power is positive when heat leaves the ground.
"""
