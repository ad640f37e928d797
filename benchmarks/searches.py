"""Times sizing and a layout search against single runs of their answers, as whole processes in turn.

Run `python -m benchmarks.searches PROJECT`, where PROJECT is the one to size. Exits with 1 if a target is missed.
"""

import json
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import CASE, GSHP, measure

MOST_RUNS, ROUNDS = {"size": 6, "layout": 30}, 3


def on_a_plot(path: Path) -> None:
    """Two fifths of the 100-borehole case's hourly loads, on a concave plot with a building."""
    project = json.loads(CASE.read_text(encoding="utf-8"))
    operation = project["scenarios"][0]["operation"]
    operation["hourly_power"] = [0.4 * watts for watts in operation["hourly_power"]]
    project["limits"] = {"min_fluid_temperature": 0, "max_fluid_temperature": 30}
    project["plot"] = {
        "boundary": [[0, 0], [110, 0], [110, 45], [60, 45], [60, 80], [0, 80]],
        "no_drill_zones": [{"outline": [[15, 20], [45, 20], [45, 55], [15, 55]]}],
        "max_depth": 150,
    }
    path.write_text(json.dumps(project), encoding="utf-8")


def main(to_size: str) -> int:
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        asked, answer = {name: Path(folder, f"{name}.gshp") for name in MOST_RUNS}, Path(folder, "answer.gshp")
        shutil.copyfile(to_size, asked["size"])
        on_a_plot(asked["layout"])
        for command, most in MOST_RUNS.items():
            times = []
            for _ in range(ROUNDS):
                shutil.copyfile(asked[command], answer)
                times.append([measure([GSHP, *each])[0] for each in ([command, answer, "--apply"], ["run", answer])])
            search, single = map(statistics.median, zip(*times, strict=True))
            field = json.loads(answer.read_text(encoding="utf-8"))["boreholes"]
            print(
                f"{command}: {len(field)} boreholes of {field[0]['length']:.1f} m in {search:.1f} s, "
                f"{search / single:.1f} times a run of {single:.1f} s (at most {most})"
            )
            missed |= search > most * single
    return missed


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
