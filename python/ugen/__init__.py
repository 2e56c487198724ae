"""Finds all solutions of a polynomial system.

>>> import ugen
>>> result = ugen.solve(["x^2 + y^2 = 25", "x - y = 1"])
>>> sorted(result.real().round(6).tolist())
[[-3.0, -4.0], [4.0, 3.0]]

=============================  ==========================================================
All solutions                  `solve`, `decompose`
Curves and surfaces of them    `intersect`, `member`, `sample`
Systems with parameters        `Family`, `sweep`, `monodromy`, `track`
Counts and proofs              `count`, `certify`
Maximum likelihood             `mle`
Systems, files and hardware    `System`, `systems`, `load`, `devices`
=============================  ==========================================================
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._native import version

__version__: str = version

if TYPE_CHECKING:
    from ._api import *
else:
    # The command starts from this package too, and should not wait for NumPy.
    def __getattr__(name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            api = import_module("._api", __name__)
            globals().update({own: getattr(api, own) for own in api.__all__}, __all__=api.__all__)
            if name in globals():
                return globals()[name]
        raise AttributeError(f"module 'ugen' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
