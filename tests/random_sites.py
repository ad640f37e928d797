"""Small random projects that combine flow, wells, zones, ice, tilt, circuits, patches and schedules."""

import numpy as np

from tests.helpers import ROCK, SAND, box, doublet, held, holes, power, probes_at, project_data, soil, well

DAYS = 24


def random_site(seed, quality="draft"):
    """The data of a project: boreholes of about 25 m near the origin, through a cover into an aquifer."""
    random = np.random.default_rng(seed)

    def maybe(share=0.4):
        return bool(random.random() < share)

    freezes, flow = maybe(0.3), random.choice(["none", "given", "computed"], p=[0.2, 0.4, 0.4])
    cover = (soil() if freezes else ROCK | {"conductivity": random.uniform(1.4, 3)}) | {"thickness": 12}
    sand, more = SAND | {"thickness": 18}, {}
    sand |= {"longitudinal_dispersivity": 3, "transverse_dispersivity": 0.3} if maybe(0.25) else {}
    angle = random.uniform(0, 2 * np.pi)
    velocity = 10 ** random.uniform(-6.7, -5.3) * np.array([np.cos(angle), np.sin(angle)])
    if flow == "given":
        sand["darcy_velocity"] = velocity.tolist()
    elif flow == "computed":
        more["groundwater"] = {"water_table_depth": 2, "gradient": (velocity / sand["hydraulic_conductivity"]).tolist()}
        if maybe(0.6):
            more["wells"] = [well(-14, 3), well(16, -6)]
            more["doublets"] = [doublet(random.uniform(0.3, 1), 3)]

    count = random.integers(2, 5)
    points = 6.0 * np.array([(0, 0), (1, 0), (0, 1), (1, 1)])[:count] + random.uniform(-1, 1, (count, 2))
    field = holes(points.tolist(), length=random.uniform(20, 30), radius=random.choice([0.06, 0.075, 0.2]))
    if maybe(0.3):
        field[0] |= {"tilt": random.uniform(5, 15), "azimuth": 225}
    options = {"schedule": [{"from": "01-01", "to": "12-31", "hours": [[6, 20]]}]} if maybe() else {}
    scenario = {}
    if maybe():
        field[-1]["circuit"] = "East"
        more["circuits"] = [{"name": "East"}]
        scenario["circuits"] = [{"circuit": "East", "operation": held(-2.0) if maybe() else power(400)}]
    data = project_data(
        field, power(650 * count, **options), layers=[cover, sand, ROCK], temperature=4 if freezes else 10, flux=0.06,
        days=DAYS, quality=quality, scenario=scenario, probes=probes_at([(3, -3)], 20), **more,
    )  # fmt: skip
    if maybe():
        zone = {"conductivity": 1.5, "heat_capacity": 2.5e6, "outline": box(-12, -14, 12, -6), "top": 12, "bottom": 30}
        data["ground"]["zones"] = [zone | {"hydraulic_conductivity": random.choice([1e-8, 3e-3])}]
    if maybe(0.25):
        data["ground"]["patches"] = [{"kind": "building", "outline": box(-16, 10, -4, 20)}]
    return data
