"""Compiling kernels, keeping them, and what they assume of numba."""

import shutil
import threading

import numba
import numpy as np
import pytest
from support import ROOT, python

from materials.base.jit import FLAGS

CALL_A_KERNEL = """
import numpy
from materials.base.jit import kernel
from materials.kernels.tensors import extremes
print(kernel(extremes)(numpy.array([1., 2, 3, 0])))
"""


def test_compiling_is_announced_once_and_an_edited_callee_is_recompiled(tmp_path):
    shutil.copytree(ROOT / "materials", tmp_path / "materials", ignore=shutil.ignore_patterns("__pycache__"))
    header = "from materials.base.jit import kernel\n"
    callee = tmp_path / "materials" / "kernels" / "callee.py"
    callee.write_text(header + "@kernel\ndef inner(): return 1\n")
    caller = header + "from materials.kernels.callee import inner\n@kernel\ndef outer(): return inner()\n"
    (tmp_path / "materials" / "caller.py").write_text(caller)

    def run():
        done = python(
            "from materials.caller import outer; print(outer())", tmp_path, TERRAFEM_CACHE=str(tmp_path / "c")
        )
        return done.stdout.strip(), done.stderr.count("compiling")

    assert [run(), run()] == [("1", 1), ("1", 0)]
    callee.write_text(header + "@kernel\ndef inner(): return 22\n")
    assert run() == ("22", 1)


def test_kernels_run_with_no_writable_cache(tmp_path):
    (tmp_path / "file").touch()
    done = python(CALL_A_KERNEL, tmp_path, TERRAFEM_CACHE=str(tmp_path / "file" / "cache"))
    assert done.stdout.strip() == "(3.0, 1.0)"
    assert done.stderr.count("is not writable") == 1


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [("*.nbi", lambda data: b""), ("*.nbc", lambda data: data[: len(data) // 2])],
    ids=["an empty index", "half of the code"],
)
@pytest.mark.slow
def test_a_damaged_cache_file_is_compiled_again(tmp_path, pattern, damage):
    python(CALL_A_KERNEL, tmp_path, TERRAFEM_CACHE=str(tmp_path))
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    again, mended = (python(CALL_A_KERNEL, tmp_path, TERRAFEM_CACHE=str(tmp_path)) for _ in range(2))
    assert again.stdout.strip() == mended.stdout.strip() == "(3.0, 1.0)"
    assert "Traceback" not in again.stderr
    assert mended.stderr == ""


def compiled(function):
    return numba.njit(**FLAGS)(function)


def test_a_division_by_zero_gives_infinity():
    assert compiled(lambda x: 1.0 / x)(0.0) == np.inf


def test_a_kernel_takes_views_of_arrays_but_cannot_allocate():
    assert compiled(lambda values: values[1:][0])(np.arange(3.0)) == 1
    with pytest.raises(Exception, match="NRT"):
        compiled(lambda: np.zeros(3)[0])()


def test_a_kernel_runs_without_pythons_lock():
    """The kernel goes on until Python code in another thread tells it to stop, or for some seconds."""

    @compiled
    def wait(flags, spare):
        flags[0] = 1
        for count in range(10**10):
            spare[count % 2] += 1  # this might be `flags`, so that is read again each time
            if flags[1]:
                return True
        return False

    flags, answers = np.zeros(2), []
    thread = threading.Thread(target=lambda: answers.append(wait(flags, np.zeros(2))))
    thread.start()
    while not flags[0]:
        pass
    flags[1] = 1
    thread.join()
    assert answers == [True]
