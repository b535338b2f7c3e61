import subprocess
import sys

import pytest

CHECK = """
import sys
from erm_app.cli.imports import import_numba_without_blas
import_numba_without_blas()
assert "numba.np.arraymath" in sys.modules and "scipy.linalg" not in sys.modules
import scipy.linalg.cython_blas
"""


@pytest.mark.slow
def test_numba_loads_without_linear_algebra_which_can_still_be_imported(pytestconfig):
    subprocess.run([sys.executable, "-c", CHECK], cwd=pytestconfig.rootpath, check=True)
