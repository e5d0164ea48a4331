"""Writes the tutorial's two tables into the current folder. It needs only Python itself."""

import math
import random
from datetime import datetime, timedelta
from pathlib import Path

START = datetime(2025, 1, 1)
HOURS = 90 * 24
# What each service depends on, how strongly, and its usual latency in milliseconds.
SERVICES = {
    "login": ("network", 1.0, 40),
    "search": ("index", 1.0, 120),
    "suggest": ("index", 0.6, 30),
    "cart": ("database", 0.7, 60),
    "checkout": ("database", 1.0, 200),
    "orders": ("database", 0.85, 90),
    "billing": ("database", 0.55, 150),
    "images": ("network", 0.8, 25),
    "video": ("network", 0.6, 300),
    "chat": ("nothing", 0.0, 50),
}
PEAK_HOUR = 15
DAILY_SWING = 0.6  # Of the logarithm: large enough to hide the causes until it is removed.
FAULT_RATE = 0.005  # Of cells that are empty, and again of those that hold the missing code.
CHAT_BEGINS = 70 * 24
OUTAGE_HOUR = 3  # At night, when even a slow service is faster than it is every afternoon.

draws = random.Random(1)


def shock() -> float:
    """Unit Frechet."""
    return -1 / math.log(draws.random())


def latency(service: str, hour: int, load: float) -> str:
    cycle = DAILY_SWING * math.cos(2 * math.pi * (hour - PEAK_HOUR) / 24)
    return f"{SERVICES[service][2] * math.exp(cycle) * (1 + load) ** 0.12:.1f}"


def past_cells(hour: int) -> list[str]:
    causes = {cause: shock() for cause, _, _ in SERVICES.values()}
    cells = []
    for service, (cause, strength, _) in SERVICES.items():
        cell = latency(service, hour, strength * causes[cause] + 0.3 * shock())
        fault = draws.random()
        if fault < FAULT_RATE or (service == "chat" and hour < CHAT_BEGINS):
            cell = ""
        elif fault < 2 * FAULT_RATE and service in ("search", "video"):
            cell = "-999"
        cells.append(cell)
    return cells


def new_cells(hour: int) -> list[str]:
    """Calm, but for one hour in which the database struggles."""
    trouble = {"database": 1000} if hour % 24 == OUTAGE_HOUR else {}
    return [
        latency(service, hour, strength * trouble.get(cause, 0) + 1 + draws.random())
        for service, (cause, strength, _) in SERVICES.items()
    ]


def write(name: str, rows: dict[int, list[str]]) -> None:
    lines = [",".join(["time", "region", *SERVICES])]
    for hour, cells in rows.items():
        lines.append(",".join([f"{START + timedelta(hours=hour):%Y-%m-%d %H:%M}", "west", *cells]))
    Path(name).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    write("simulated_services.csv", {hour: past_cells(hour) for hour in range(HOURS)})
    write(
        "simulated_services_new.csv", {hour: new_cells(hour) for hour in range(HOURS, HOURS + 24)}
    )
