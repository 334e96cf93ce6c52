"""Operational risk with Bayesian networks, after Aquaro et al. (arXiv:0906.3968).

Names are imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

DANISH_FIRES = Path(__file__).parent / "data" / "danish.csv"

_HOMES = {
    "Assessment": "result",
    "InputError": "checks",
    "Prior": "experts",
    "assess": "assessment",
    "backtest": "backtesting",
    "read_losses": "reading.register",
    "read_register": "reading.register",
    "save_network": "export",
    "synthesize": "synthetic",
}
__all__ = ["DANISH_FIRES", *_HOMES]

if TYPE_CHECKING:
    from oprisk.assessment import assess as assess
    from oprisk.backtesting import backtest as backtest
    from oprisk.checks import InputError as InputError
    from oprisk.experts import Prior as Prior
    from oprisk.export import save_network as save_network
    from oprisk.reading.register import read_losses as read_losses
    from oprisk.reading.register import read_register as read_register
    from oprisk.result import Assessment as Assessment
    from oprisk.synthetic import synthesize as synthesize


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'oprisk' has no attribute {name!r}")
    return getattr(import_module(f"oprisk.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
