"""Anytime-valid tests and confidence sequences for stratified trials and A/B tests.

Group a is control, group b is treatment, and every effect is b relative to a. Start with
`Trial` and `design`.
"""

import importlib as _importlib
import typing as _typing

from ._base import moved as _moved
from ._base.checks import DataWarning
from ._base.results import History, Interval
from ._base.version import __version__ as __version__
from ._paper.blocks.blocks import Blocks

_moved.install()

__all__ = [
    "Average",
    "BetaPrior",
    "BlockBuilder",
    "Blocks",
    "DataWarning",
    "Design",
    "Estimate",
    "Events",
    "FixedN",
    "History",
    "Interval",
    "KnownDifference",
    "KnownOddsRatio",
    "Look",
    "MaxCS",
    "MeanCS",
    "MinCS",
    "Numeric",
    "OverallCS",
    "PlannedDesign",
    "Product",
    "PseudoBayes",
    "Ratio",
    "Report",
    "SafeCMH",
    "SafeHeterogeneity",
    "SafeTest",
    "Scenario",
    "Simulation",
    "StratumCS",
    "Switch",
    "TimeToEvent",
    "Trial",
    "analyze",
    "design",
    "fixed_n",
    "load",
    "plot",
    "r_bridge",
    "r_package",
    "save",
    "simulate",
]

if _typing.TYPE_CHECKING:
    from . import plot
    from ._design.design import design
    from ._design.result import PlannedDesign
    from ._endpoints.binary.fixed_n import FixedN
    from ._endpoints.numeric.outcome import Numeric, Ratio
    from ._endpoints.planning.scenario import Scenario
    from ._endpoints.rates.outcome import Events
    from ._endpoints.survival.outcome import TimeToEvent
    from ._paper.analysis.analyze import analyze
    from ._paper.analysis.report import Report
    from ._paper.blocks.builder import BlockBuilder
    from ._paper.planning.design_result import Design
    from ._paper.planning.simulate import simulate
    from ._paper.planning.simulation_result import Estimate, Simulation
    from ._paper.procedures.extreme_cs import MaxCS, MinCS
    from ._paper.procedures.fixed_n import fixed_n
    from ._paper.procedures.mean_cs import MeanCS
    from ._paper.procedures.overall_cs import OverallCS
    from ._paper.procedures.safe_cmh import SafeCMH
    from ._paper.procedures.safe_heterogeneity import SafeHeterogeneity
    from ._paper.procedures.safe_test import SafeTest
    from ._paper.procedures.stratum_cs import StratumCS
    from ._paper.settings.combiners import Average, Product, PseudoBayes, Switch
    from ._paper.settings.crosstalk import KnownDifference, KnownOddsRatio
    from ._paper.settings.prior import BetaPrior
    from ._r import r_bridge, r_package
    from ._storage.files import load, save
    from ._trial.look import Look
    from ._trial.trial import Trial
else:
    # Imported on first use, so that a package which depends on this one loads only what it needs.
    _MODULES = {
        "._design.design": ["design"],
        "._design.result": ["PlannedDesign"],
        "._endpoints.binary.fixed_n": ["FixedN"],
        "._endpoints.numeric.outcome": ["Numeric", "Ratio"],
        "._endpoints.planning.scenario": ["Scenario"],
        "._endpoints.rates.outcome": ["Events"],
        "._endpoints.survival.outcome": ["TimeToEvent"],
        "._paper.analysis.analyze": ["analyze"],
        "._paper.analysis.report": ["Report"],
        "._paper.blocks.builder": ["BlockBuilder"],
        "._paper.planning.design_result": ["Design"],
        "._paper.planning.simulate": ["simulate"],
        "._paper.planning.simulation_result": ["Estimate", "Simulation"],
        "._paper.procedures.extreme_cs": ["MaxCS", "MinCS"],
        "._paper.procedures.fixed_n": ["fixed_n"],
        "._paper.procedures.mean_cs": ["MeanCS"],
        "._paper.procedures.overall_cs": ["OverallCS"],
        "._paper.procedures.safe_cmh": ["SafeCMH"],
        "._paper.procedures.safe_heterogeneity": ["SafeHeterogeneity"],
        "._paper.procedures.safe_test": ["SafeTest"],
        "._paper.procedures.stratum_cs": ["StratumCS"],
        "._paper.settings.combiners": ["Average", "Product", "PseudoBayes", "Switch"],
        "._paper.settings.crosstalk": ["KnownDifference", "KnownOddsRatio"],
        "._paper.settings.prior": ["BetaPrior"],
        "._r": ["r_bridge", "r_package"],
        "._storage.files": ["load", "save"],
        "._trial.look": ["Look"],
        "._trial.trial": ["Trial"],
        ".plot": ["plot"],
    }
    _LATER = {name: module for module, names in _MODULES.items() for name in names}

    def __getattr__(name):
        if name not in _LATER:
            raise AttributeError(f"module 'safestrat' has no attribute {name!r}")
        module = _importlib.import_module(_LATER[name], __name__)
        globals()[name] = module if name == "plot" else getattr(module, name)
        return globals()[name]

    def __dir__():
        return sorted({*globals(), *__all__})
