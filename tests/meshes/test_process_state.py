import os
import subprocess
import sys

import pytest
from support import ROOT

SCRIPT = """
import signal, fem
from concurrent.futures import ThreadPoolExecutor
signal.signal(signal.SIGHUP, signal.SIG_IGN)
signal.signal(signal.SIGTERM, lambda *_: print("handled"))
model = fem.Model(
    materials=dict(soil=dict(model="elastic", unit_weight=20, young=5e4, poisson=0.3)),
    regions=dict(slope=dict(material="soil", polygon=[[0, 0], [10, 0], [4, 3], [0, 3]])),
    stages=[dict(name="load")],
)
ThreadPoolExecutor().submit(model.solve, progress=False).result()
for number in (signal.SIGPIPE, signal.SIGHUP, signal.SIGTERM):
    signal.raise_signal(number)
"""


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
def test_meshing_leaves_a_scripts_signals_as_they_were():
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "handled\n")


STATE = """
import locale, resource, subprocess
from meshes.generate.input import Area
from meshes.generate.mesher import generate
def state():
    paths = subprocess.run("echo $PATH $PYTHONPATH", shell=True, capture_output=True).stdout
    return paths, locale.setlocale(locale.LC_ALL), resource.getrlimit(resource.RLIMIT_STACK)
resource.setrlimit(resource.RLIMIT_STACK, (2**23, resource.getrlimit(resource.RLIMIT_STACK)[1]))
before = state()
generate([Area("slope", [[0, 0], [10, 0], [4, 3], [0, 3]])], element="t6", size=1)
assert state() == before, state()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the limit on the stack")
def test_meshing_leaves_the_paths_the_locale_and_the_stack_as_they_were():
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run([sys.executable, "-c", STATE], cwd=ROOT, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
