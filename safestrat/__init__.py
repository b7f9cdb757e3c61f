"""Anytime-valid tests and confidence sequences for stratified 2x2 data.

Group a is control, group b is treatment, and every effect is b relative to a. Start with
`Trial` and `design`.
"""

import importlib as _importlib
import typing as _typing

from ._base.checks import DataWarning
from ._base.results import History, Interval
from ._data.blocks import Blocks

__version__ = "1.1.0"

__all__ = [
    "Average",
    "BetaPrior",
    "BlockBuilder",
    "Blocks",
    "DataWarning",
    "Design",
    "Estimate",
    "FixedN",
    "History",
    "Interval",
    "KnownDifference",
    "KnownOddsRatio",
    "Look",
    "MaxCS",
    "MeanCS",
    "MinCS",
    "OverallCS",
    "PlannedDesign",
    "Product",
    "PseudoBayes",
    "Report",
    "SafeCMH",
    "SafeHeterogeneity",
    "SafeTest",
    "Scenario",
    "Simulation",
    "StratumCS",
    "Switch",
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
    from ._data.builder import BlockBuilder
    from ._planning.design import design
    from ._planning.design_result import Design
    from ._planning.scenario import Scenario
    from ._planning.simulate import simulate
    from ._planning.simulation_result import Estimate, Simulation
    from ._planning.trial_design_result import PlannedDesign
    from ._procedures.extreme_cs import MaxCS, MinCS
    from ._procedures.fixed_n import FixedN, fixed_n
    from ._procedures.mean_cs import MeanCS
    from ._procedures.overall_cs import OverallCS
    from ._procedures.safe_cmh import SafeCMH
    from ._procedures.safe_heterogeneity import SafeHeterogeneity
    from ._procedures.safe_test import SafeTest
    from ._procedures.stratum_cs import StratumCS
    from ._r import r_bridge, r_package
    from ._report.analyze import analyze
    from ._report.report import Report
    from ._settings.combiners import Average, Product, PseudoBayes, Switch
    from ._settings.crosstalk import KnownDifference, KnownOddsRatio
    from ._settings.prior import BetaPrior
    from ._storage.files import load, save
    from ._trial.look import Look
    from ._trial.trial import Trial
else:
    # Imported on first use, so that a package which depends on this one loads only what it needs.
    _LATER = {
        "Average": "._settings.combiners",
        "BetaPrior": "._settings.prior",
        "BlockBuilder": "._data.builder",
        "Design": "._planning.design_result",
        "Estimate": "._planning.simulation_result",
        "FixedN": "._procedures.fixed_n",
        "KnownDifference": "._settings.crosstalk",
        "KnownOddsRatio": "._settings.crosstalk",
        "Look": "._trial.look",
        "MaxCS": "._procedures.extreme_cs",
        "MeanCS": "._procedures.mean_cs",
        "MinCS": "._procedures.extreme_cs",
        "OverallCS": "._procedures.overall_cs",
        "PlannedDesign": "._planning.trial_design_result",
        "Product": "._settings.combiners",
        "PseudoBayes": "._settings.combiners",
        "Report": "._report.report",
        "SafeCMH": "._procedures.safe_cmh",
        "SafeHeterogeneity": "._procedures.safe_heterogeneity",
        "SafeTest": "._procedures.safe_test",
        "Scenario": "._planning.scenario",
        "Simulation": "._planning.simulation_result",
        "StratumCS": "._procedures.stratum_cs",
        "Switch": "._settings.combiners",
        "Trial": "._trial.trial",
        "analyze": "._report.analyze",
        "design": "._planning.design",
        "fixed_n": "._procedures.fixed_n",
        "load": "._storage.files",
        "plot": ".plot",
        "r_bridge": "._r",
        "r_package": "._r",
        "save": "._storage.files",
        "simulate": "._planning.simulate",
    }

    def __getattr__(name):
        if name not in _LATER:
            raise AttributeError(f"module 'safestrat' has no attribute {name!r}")
        module = _importlib.import_module(_LATER[name], __name__)
        globals()[name] = module if name == "plot" else getattr(module, name)
        return globals()[name]

    def __dir__():
        return sorted({*globals(), *__all__})
