"""Times runs with ten years of hourly weather against the g-function baseline, as whole processes in turn.

Run `python -m benchmarks.weather` on Linux or macOS. Exits with 1 if a target is missed.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import gshp_designer as gshp
from benchmarks.timing import BASELINE, CASE, GSHP, measure
from docs.tools.invent_weather import invented_weather

MOST_ADDED, MOST_FOR_COLUMN, ROUNDS = 1, 3, 7


def ten_years() -> dict[str, object]:
    years = [invented_weather(seed) for seed in range(10)]
    return {key: [value for year in years for value in year[key]] for key in years[0] if key != "source"}


def main() -> int:
    field, weather = gshp.load(CASE), ten_years()
    column = gshp.change(gshp.change(gshp.example("water-pipe"), "weather", weather), "scenarios[0].years", 10)
    projects = {
        "plain": field,
        "weather": gshp.change(gshp.change(field, "weather", weather), "ground.surface", {"kind": "weather"}),
        "column": column,
    }
    with tempfile.TemporaryDirectory() as folder:
        commands: dict[str, list[str | Path]] = {"baseline": BASELINE}
        for name, project in projects.items():
            gshp.save(project, path := Path(folder, f"{name}.gshp"))
            commands[name] = [GSHP, "run", path]
        _compiling, *rounds = ({name: measure(each)[0] for name, each in commands.items()} for _ in range(ROUNDS + 1))
    seconds = {name: statistics.median(each[name] for each in rounds) for name in commands}
    added, alone = (
        (seconds["weather"] - seconds["plain"]) / seconds["baseline"],
        seconds["column"] / seconds["baseline"],
    )
    print(", ".join(f"{name} {value:.2f} s" for name, value in seconds.items()), f"(medians of {ROUNDS})")
    print(f"weather adds {added:.2f} times the baseline (at most {MOST_ADDED})")
    print(f"the soil column, which freezes, takes {alone:.2f} times the baseline (at most {MOST_FOR_COLUMN})")
    return added > MOST_ADDED or alone > MOST_FOR_COLUMN


if __name__ == "__main__":
    sys.exit(main())
