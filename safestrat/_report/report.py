"""The object that `analyze` returns."""

from .findings import Findings
from .text import render


class Report(Findings):
    """The findings of `analyze`. Print it for the text; `to_dict` gives the same as data.

    Attributes
    ----------
    blocks, unused : int
        The blocks analysed, and the records that are in none of them yet.
    test : SafeTest or SafeCMH
    effect : str
        The scale of `intervals`; "odds_ratio" with the conditional test.
    intervals : dict
        Each stratum's interval.
    sequences, minimum, maximum, mean : StratumCS, MinCS, MaxCS, MeanCS or None
    e_holm, e_bh : tuple
        The strata chosen with a bound on the family-wise error, and on the false discovery rate.
    fixed_n : FixedN
    warnings : tuple of str
    """

    def __repr__(self) -> str:
        return render(self)
