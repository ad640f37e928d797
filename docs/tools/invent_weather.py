"""Writes the invented weather of the water-pipe example. Run `python -m docs.tools.invent_weather`.

It is a warm year at 52° north: a seasonal wave, seeded spells of cloud and warmth, and four hot, clear weeks.
"""

from pathlib import Path

import numpy as np

import gshp_designer as gshp

_LATITUDE = np.radians(52)


def invented_weather(seed: int = 2) -> dict[str, object]:
    random, days = np.random.default_rng(seed), (np.arange(8760) + 0.5) / 24

    def spells(length: float) -> np.typing.NDArray[np.float64]:
        """Noise of unit size that lasts about `length` days, and joins up at the new year."""
        weights = 1 / (1 + (2 * np.pi * length * np.fft.rfftfreq(365)) ** 2)
        daily = np.fft.irfft(np.fft.rfft(random.normal(size=365)) * weights, 365)
        return np.interp(days, np.arange(365) + 0.5, daily / daily.std(), period=365)

    summer, hot = -np.cos(2 * np.pi * (days - 22) / 365), np.exp(-(((days - 207) / 16) ** 4))
    cloud = np.clip(0.72 - 0.08 * summer + 0.27 * spells(1), 0, 1) * (1 - 0.75 * hot)
    declination = np.radians(-23.44) * np.cos(2 * np.pi * (days + 10) / 365)
    height = np.sin(_LATITUDE) * np.sin(declination) - np.cos(_LATITUDE) * np.cos(declination) * np.cos(
        2 * np.pi * days
    )
    sun = np.maximum(910 * height - 30, 0) * (1 - 0.75 * cloud**3.4)
    swing = (4 + 2 * summer) * (1 - 0.6 * cloud) * np.cos(2 * np.pi * (days - 15 / 24))
    air = 10.7 + 7.2 * summer + 2.6 * spells(2) * (1 - hot) + 4.5 * hot + swing
    return {
        "source": "Invented: a warm year at 52° north, with four hot weeks",
        "air_temperature": air.round(1).tolist(),
        "sun": sun.round().tolist(),
        "humidity": np.clip(0.81 - 0.07 * summer - 0.1 * hot - 0.04 * swing, 0.2, 1).round(2).tolist(),
        "cloud": cloud.round(1).tolist(),
    }


if __name__ == "__main__":
    path = Path(__file__).parents[2] / "resources" / "examples" / "water-pipe.gshp"
    gshp.save(gshp.change(gshp.load(path), "weather", invented_weather()), path)
