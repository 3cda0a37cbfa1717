"""Checks an installed package from outside the checkout: python installed.py native|python"""

import subprocess
import sys
import sysconfig
import warnings
from pathlib import Path

import pysat_xsat

has_kernel = sys.argv[1] == "native"
package = Path(pysat_xsat.__file__).parent
assert package.is_relative_to(sys.prefix), package
assert (package / "py.typed").exists()
assert any(package.glob("_native*")) == has_kernel

queens = Path(__file__).parents[1] / "examples" / "queens.dlx"
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    counter = pysat_xsat.XSATCounter.from_file(queens)
    assert counter.count() == len(list(counter.enum_models())) == counter.cross_check().enumerated == 92
    assert counter.count(range(1, 9)) == 8
    assert counter.count(assumptions=[1], weights={1: 3}) == 3 * counter.marginals()[1] == 12
    assert counter.sample(1, seed=1)[0] in counter.enum_models()
assert ["slower" in str(warning.message) for warning in caught] == ([] if has_kernel else [True]), caught

printed = subprocess.check_output([Path(sysconfig.get_path("scripts")) / "pysat-xsat", queens], text=True)
assert "c s exact arb int 92" in printed.splitlines(), printed
print(f"the install in {Path(sys.prefix).name} works, with the {sys.argv[1]} kernel")
