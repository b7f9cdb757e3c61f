"""The options that the commands share, and the way that their values are written."""

import argparse
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from .._base import checks
from .._base.hypotheses.hypothesis import ALTERNATIVES
from .._base.labels import Label
from .._paper.settings.combiners import Average, Combiner, Product, PseudoBayes, Switch
from .._paper.settings.crosstalk import NAMED, KnownDifference, KnownOddsRatio
from .._paper.settings.prior import BetaPrior

# A group's `add_argument`.
Add = Callable[..., object]

_COMBINERS = ("product", "average", "pseudo-bayes", "switch")


class _StoreOnce(argparse.Action):
    """A later setting replaces an earlier one. But two columns or successes may both be meant."""

    def __call__(
        self, parser: Any, namespace: Any, values: Any, option_string: str | None = None
    ) -> None:
        earlier = getattr(namespace, self.dest, None)
        if (self.metavar == "COL" or self.dest == "success") and earlier not in (None, values):
            advice = "list its values after one flag" if self.nargs == "+" else "it takes one"
            parser.error(
                f"{option_string} is given twice, as {checks.listed([earlier, values])}; {advice}"
            )
        setattr(namespace, self.dest, values)


class Parser(argparse.ArgumentParser):
    """Reports bad usage as any other bad input: on one line."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**{**options, "allow_abbrev": False})
        self.register("action", None, _StoreOnce)

    def error(self, message: str) -> NoReturn:
        """Raises ValueError, so that a bad flag is reported like any other bad input."""
        raise ValueError(f"{message} (see {self.prog} --help)")


class Flag:
    """A line of a command's help, and the option that it describes. Unless given, that is None.

    In `usage`, "--json" is a switch, "--alpha A" takes a value, "--prior SA FA SB FB" takes four
    and "--na N..." one or more. `more` goes to argparse as it is.
    """

    def __init__(
        self, usage: str, help: str, type: Callable[[str], Any] = str, **more: Any
    ) -> None:
        self.name, *values = usage.removesuffix("...").split()
        takes: dict[str, Any] = {"type": type}
        if len(values) > 1:
            takes |= {"metavar": tuple(values), "nargs": len(values)}
        elif values:
            takes |= {"metavar": values[0], "nargs": "+" if usage.endswith("...") else None}
        elif "choices" not in more:
            takes = {"action": "store_true", "default": None}
        self.settings = {"help": help, **takes, **more}


def add_flags(add: Add, *flags: Flag) -> None:
    for flag in flags:
        add(flag.name, **flag.settings)


def add_section(parser: argparse.ArgumentParser, title: str, *flags: Flag) -> Add:
    """Returns the function that adds another option to this section of the help."""
    add = parser.add_argument_group(title).add_argument
    add_flags(add, *flags)
    return add


_TEST = (
    Flag("--alpha A", "the error rate (default: 0.05)", float),
    Flag(
        "--alternative", "of treatment against control (default: two-sided)", choices=ALTERNATIVES
    ),
)


def add_shared(parser: argparse.ArgumentParser) -> Add:
    """Returns the function that adds another option of the method."""
    add = add_section(
        parser,
        "method",
        *_TEST,
        Flag("--crosstalk NAME", f"{', '.join(NAMED)} (default: adaptive)", choices=list(NAMED)),
        Flag("--known-odds-ratio X", "bet on this odds ratio instead", float),
        Flag("--known-difference X", "bet on this risk difference instead", float),
        Flag("--grid-size N", "with a known effect, 1000 reproduces safestats", int),
        Flag("--combiner NAME", f"{', '.join(_COMBINERS)} (default: product)", choices=_COMBINERS),
        Flag("--eta ETA", "the learning rate of pseudo-bayes and switch (default: 1)", float),
        Flag("--switch-at N[:M]", "a switch time, or uniform from N to M", _times),
        Flag("--prior SA FA SB FB", "beta priors (default: 0.18 each)", float),
    )
    add_output(parser)
    return add


def add_test(add: Add) -> None:
    add_flags(add, *_TEST)


def add_allocation(add: Add, text: str) -> None:
    add_flags(add, Flag("--allocation SHARE...", text, number_or_labelled))


def add_output(parser: argparse.ArgumentParser) -> Add:
    """Returns the function that adds another option of the output."""
    return add_section(
        parser,
        "output",
        Flag("--json", "print JSON instead of text"),
        Flag("--plot FILE", "write a one-page picture: .png, .pdf or .svg"),
    )


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of the options that were set. The others keep the library's defaults."""
    return {name: getattr(args, name) for name in names if getattr(args, name, None) is not None}


def flag_of(name: str) -> str:
    """Such as --last-is-open for last_is_open."""
    return "--" + name.replace("_", "-")


def refuse(args: argparse.Namespace, names: tuple[str, ...], reason: str) -> None:
    """Raises ValueError if any of these flags was given."""
    if found := list(given(args, *names)):
        raise ValueError(f"{flag_of(found[0])} {reason}")


def shared_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments that `analyze` and `design` have in common, from their flags."""
    settings = {
        **given(args, "alpha", "alternative"),
        **_crosstalk(args),
        "combiner": _combiner(args),
    }
    if args.prior:
        settings["prior"] = BetaPrior(tuple(args.prior[:2]), tuple(args.prior[2:]))
    return settings


def _crosstalk(args: argparse.Namespace) -> dict[str, Any]:
    """The argument `crosstalk`, if a flag sets it."""
    chosen = given(args, "crosstalk", "known_odds_ratio", "known_difference")
    if len(chosen) > 1:
        raise ValueError(f"give only one of {' and '.join(map(flag_of, chosen))}")
    for name, kind in (("known_odds_ratio", KnownOddsRatio), ("known_difference", KnownDifference)):
        if name in chosen:
            return {"crosstalk": kind(chosen[name], grid_size=args.grid_size)}
    refuse(args, ("grid_size",), "needs --known-odds-ratio or --known-difference")
    return chosen


def _combiner(args: argparse.Namespace) -> Combiner:
    if args.combiner == "switch":
        return Switch(args.switch_at, **given(args, "eta"))
    refuse(args, ("switch_at",), "needs --combiner switch")
    if args.combiner == "pseudo-bayes":
        return PseudoBayes(**given(args, "eta"))
    refuse(args, ("eta",), "needs --combiner pseudo-bayes or switch")
    return Average() if args.combiner == "average" else Product()


def _times(text: str) -> int | range:
    """A switch time N, or the range of them from N to M."""
    match = re.fullmatch(r"(\d+)(?::(\d+))?", text)
    if match is None:
        raise argparse.ArgumentTypeError(f"{checks.shown(text)} is not N or N:M")
    return int(match[1]) if match[2] is None else range(int(match[1]), int(match[2]) + 1)


def named_text(text: str, flag: str, form: str) -> tuple[str, str]:
    """The two parts of a value such as COL=VALUE."""
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise ValueError(f"{flag} takes {form}, not {checks.shown(text)}")
    return name, value


def labelled_number(text: str) -> tuple[str, float]:
    """The two parts of LABEL=NUMBER."""
    label, equals, number = text.rpartition("=")
    try:
        return label, float(number if equals else "")
    except ValueError:
        raise argparse.ArgumentTypeError(f"{checks.shown(text)} is not LABEL=NUMBER") from None


def number_or_labelled(text: str) -> tuple[str | None, float]:
    """The two parts of LABEL=NUMBER; for a plain number, the label is None."""
    try:
        return None, float(text)
    except ValueError:
        return labelled_number(text)


def one_or_labelled(
    pairs: Sequence[tuple[str | None, float]], flag: str, label_of: Callable[[str], Label] = str
) -> float | dict[Label, float]:
    """The one plain number that was given, or else a number for each label."""
    if len(pairs) == 1 and pairs[0][0] is None:
        return pairs[0][1]
    result: dict[Label, float] = {}
    for text, value in pairs:
        if text is None:
            raise ValueError(f"{flag} takes one number, or LABEL=NUMBER for each")
        if label_of(text) in result:
            raise ValueError(f"{flag} names {checks.shown(text)} twice")
        result[label_of(text)] = value
    return result
