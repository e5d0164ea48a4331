"""Writes the gauges tutorial's files into the current folder. It needs only Python itself."""

import math
import random
from datetime import date, timedelta
from pathlib import Path

START = date(1995, 1, 1)
DAYS = (date(2025, 1, 1) - START).days
# Each river's source and mouth, as longitude and latitude.
RIVERS = {
    "alder": ((7.0, 46.2), (7.5, 47.4)),
    "birch": ((8.3, 46.3), (8.2, 47.5)),
    "cedar": ((9.6, 46.4), (9.0, 47.5)),
}
# From the source down. A flood takes a day from each to the next.
PLACES = ["source", "mill", "town", "mouth"]
SHARED_RAIN = 0.15  # The part of each river's rain that falls on all three.
LOCAL_RAIN = 0.15  # What a gauge gets by itself, beside its river's.
FAULT_RATE = 0.003  # Of days on which a gauge writes the missing code.
LATE_GAUGE, LATE_DAYS = "cedar_mill", 3000

draws = random.Random(1)


def shocks(count: int) -> list[float]:
    """Unit Frechet."""
    return [-1 / math.log(draws.random()) for _ in range(count)]


def write_gauge(name: str, usual_flow: float, rain: list[float]) -> None:
    lines = ["date,discharge"]
    for day, local in enumerate(shocks(DAYS)):
        flow = usual_flow * (rain[day] + LOCAL_RAIN * local) ** 0.25
        cell = "-999" if draws.random() < FAULT_RATE else f"{flow:.1f}"
        if name != LATE_GAUGE or day >= LATE_DAYS:
            lines.append(f"{START + timedelta(days=day)},{cell}")
    Path(f"gauges/{name}.csv").write_text("\n".join(lines) + "\n")


def main() -> None:
    Path("gauges").mkdir(exist_ok=True)
    stations = ["column,longitude,latitude"]
    last = len(PLACES) - 1
    storms = shocks(DAYS + last)
    for river, ((x0, y0), (x1, y1)) in RIVERS.items():
        rain = [
            max(SHARED_RAIN * storm, (1 - SHARED_RAIN) * own)
            for storm, own in zip(storms, shocks(len(storms)), strict=True)
        ]
        for step, place in enumerate(PLACES):
            write_gauge(f"{river}_{place}", 20 * (step + 1), rain[last - step :])
            x, y = x0 + (x1 - x0) * step / last, y0 + (y1 - y0) * step / last
            stations.append(f"{river}_{place},{x:.2f},{y:.2f}")
    Path("stations.csv").write_text("\n".join(stations) + "\n")


if __name__ == "__main__":
    main()
