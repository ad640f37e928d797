"""The example's invented weather, written in the forms that weather services use."""

import datetime as dt

import numpy as np

import gshp_designer as gshp

WEATHER = gshp.example("water-pipe").weather
AIR, SUN, HUMIDITY = (np.array(each) for each in (WEATHER.air_temperature, WEATHER.sun, WEATHER.humidity))


def _hours(year):
    """Each hour's date, its number from 1 to 24, and its row. A 29 February repeats the day before."""
    for day in (dt.date(year, 1, 1) + dt.timedelta(n) for n in range(365 + (year % 4 == 0))):
        row = 24 * (day.timetuple().tm_yday - 1 - (year % 4 == 0 and (day.month, day.day) > (2, 28)))
        yield from ((day, hour + 1, row + hour) for hour in range(24))


def epw_text():
    lines = ["LOCATION,Testville,,NLD,Invented,0,52.0,5.0,1.0,2.0", "DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0"]
    lines += ["GROUND TEMPERATURES,0", "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0", 'COMMENTS 1,"a, b"', "COMMENTS 2,"]
    lines += ["DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31"]
    for day, hour, row in _hours(2019):
        first = (
            f"{2000 + day.month * 7 % 12},{day.month},{day.day},{hour},60,?9,{AIR[row]},5.0,{100 * HUMIDITY[row]:.0f}"
        )
        lines.append(f"{first},101300,0,0,320,{SUN[row]},0,0,0,0,0,0,180,2.5,6,6,20.0,7777,9,999999999,0,0.1,0,88")
    return "\n".join(lines) + "\n"


def knmi_text(year):
    lines = [
        "BRON: invented",
        "T = Temperatuur (in 0.1 graden Celsius)",
        "",
        "# STN,YYYYMMDD,   HH,   FH,    T, T10N,    Q,    N,    U",
        "",
    ]
    for day, hour, row in _hours(year):
        values = (
            hour,
            25,
            f"{10 * AIR[row]:.0f}",
            "",
            f"{0.36 * SUN[row]:.0f}",
            9 if hour == 2 else 4,
            f"{100 * HUMIDITY[row]:.0f}",
        )
        lines.append(f"  260,{day:%Y%m%d}," + ",".join(f"{each:>5}" for each in values))
    return "\r\n".join(lines)


def table_text(columns, first=dt.datetime(2019, 1, 1, 1), minutes=60):
    rows = enumerate(zip(*columns.values(), strict=True))
    lines = (
        f"{first + dt.timedelta(minutes=minutes * n):%Y-%m-%d %H:%M}," + ",".join(f"{v:.6g}" for v in row)
        for n, row in rows
    )
    return "\n".join([",".join(["Time", *columns]), *lines])
