from ._base.checks import DataWarning
from ._base.results import History, Interval
from ._data.blocks import Blocks
from ._data.builder import BlockBuilder
from ._procedures.extreme_cs import MaxCS, MinCS
from ._procedures.mean_cs import MeanCS
from ._procedures.safe_cmh import SafeCMH
from ._procedures.safe_test import SafeTest
from ._procedures.stratum_cs import StratumCS
from ._settings.combiners import Average, Product, PseudoBayes, Switch
from ._settings.crosstalk import KnownDifference, KnownOddsRatio
from ._settings.prior import BetaPrior
