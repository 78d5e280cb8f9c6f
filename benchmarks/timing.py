"""Time and memory of a real command."""

import subprocess
import sys
import time
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float

    def __add__(self, other):
        return Cost(self.seconds + other.seconds, max(self.gigabytes, other.gigabytes))

    def __str__(self):
        return f"{self.seconds:.3g} s, {self.gigabytes:.2f} GB"


def cost_of(*arguments):
    """Run proteokin. Memory is the peak over time of all its processes together, with shared pages counted once."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "proteokin", *map(str, arguments)], stdout=subprocess.DEVNULL)
    while True:
        try:
            assert process.wait(timeout=0.25) == 0
            return Cost(time.perf_counter() - start, peak / 1e9)
        except psutil.TimeoutExpired:
            try:
                peak = max(peak, sum(one.memory_full_info().pss for one in [process, *process.children(True)]))
            except psutil.NoSuchProcess:
                continue


def seconds_of(function, *arguments, **options):
    """Return what the function returns, and the seconds that it took."""
    start = time.perf_counter()
    outcome = function(*arguments, **options)
    return outcome, time.perf_counter() - start
