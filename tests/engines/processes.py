"""Start what the engine tests need, and stop it again by process id."""

import subprocess
import time
from contextlib import contextmanager

from tests.places import ROOT

STATE = ROOT / ".engines"


def call(*command, **options):
    """Return a command's output, or fail with the end of it."""
    done = subprocess.run(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    )
    assert done.returncode == 0, done.stdout[-6000:]
    return done.stdout


def apt_install(*packages):
    call(ROOT / ".ci/apt-install", *packages)


def succeeds(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, **options).returncode == 0


@contextmanager
def service(name, command, is_ready, seconds=60, **options):
    log = STATE / f"{name}.log"
    with log.open("w") as stream:
        process = subprocess.Popen(list(map(str, command)), stdout=stream, stderr=stream, **options)
    try:
        deadline = time.monotonic() + seconds
        while not is_ready():
            assert process.poll() is None and time.monotonic() < deadline, (
                f"{name} did not start:\n{log.read_text()[-4000:]}"
            )
            time.sleep(0.5)
        yield process
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()
