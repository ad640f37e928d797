"""The inside of a borehole heat exchanger, and its wall.

pipes             the resistances R_b, R_12 and R_b*, and the heat capacity of fluid, pipes and grout
multipole         steady conduction in the cross-section
hydraulics        Reynolds number and pressure drop
plumbing          the circuits of a scenario, with their loops, flow rates and borehole resistances
coldest_point     how far the coldest point of the wall lies below its mean
cylinder_in_flow  the steady wall response in flowing groundwater
line_sources      the walls' response to finite line sources in flowing groundwater
rough_walls       how cold the walls get on each day, roughly and without a run
response_test     conductivity and borehole resistance from a thermal response test
"""
