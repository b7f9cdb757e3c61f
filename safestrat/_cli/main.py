"""Runs a command: results to standard output, warnings and errors to standard error."""

import argparse
import errno
import io
import json
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TextIO

from .._base.checks import DataWarning
from .._base.findings.printed import Printed, reworded
from .._base.version import __version__
from .._base.wording import printable, with_options
from .._report.text import to_tell
from .._trial.looking import KEEP_THE_TRIAL
from . import analyze_command, design_command, monitor_command
from .options import Parser, flag_of

_BAD_INPUT = 2
INTERRUPTED = 130


def parser() -> Parser:
    main = Parser(
        prog="safestrat",
        description="Anytime-valid tests and confidence sequences for trials and A/B tests.",
    )
    main.add_argument("--version", action="version", version=f"safestrat {__version__}")
    commands = main.add_subparsers(metavar="COMMAND", required=True)
    for name, module in (
        ("monitor", monitor_command),
        ("design", design_command),
        ("analyze", analyze_command),
    ):
        command = commands.add_parser(
            name,
            help=module.HELP,
            description=module.HELP,
            usage=module.USAGE,
            prog=f"safestrat {name}",
        )
        module.add_options(command)
        command.set_defaults(run=module.run)
    return main


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 or that of --exit-code; 2 for bad input; 130 for Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    argv = sys.argv[1:] if argv is None else argv

    def with_flags(message: str) -> str:
        return with_options(message, flag_of, spared=argv)

    try:
        return _run(parser().parse_args(argv), with_flags)
    except MemoryError:
        code, message = _BAD_INPUT, "these data do not fit in memory"
    except OSError as error:
        code = _BAD_INPUT
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except (ValueError, ImportError, ArithmeticError) as error:
        code, message = _BAD_INPUT, with_flags(str(error))
    except KeyboardInterrupt:
        code, message = INTERRUPTED, "interrupted"
    _tell("error", message)
    if "--json" in argv:
        with suppress(OSError):
            _show(json.dumps({"error": message, "exit_code": code}))
    return code


def _run(args: argparse.Namespace, with_flags: Callable[[str], str]) -> int:
    if args.plot is not None:
        from .._report.pictures import figures as _figures

        _figures.check_target(args.plot)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        with args.run(args) as result:
            if args.plot is not None:
                _figures.summary(result).savefig(args.plot, dpi=150)
            text, caveats = (
                reworded(result, with_flags) if isinstance(result, Printed) else (str(result), ())
            )
            output = json.dumps(result.to_dict(), indent=2, allow_nan=False) if args.json else text
            told = [
                c.sentence
                for c in to_tell(caveats)
                if c.code != KEEP_THE_TRIAL.code or args.state is None
            ]
            for message in dict.fromkeys([*(str(each.message) for each in caught), *told]):
                _tell("warning", with_flags(message))
            _show(output)
    return monitor_command.exit_code(result.to_dict()) if getattr(args, "exit_code", False) else 0


def _show(output: str) -> None:
    """Prints the result. A failure to write is an OSError, so that no state is saved."""
    if sys.stdout is None:
        raise OSError(errno.EBADF, "it is closed", "standard output")
    try:
        print(output, flush=True)
    except OSError as error:
        _abandon(sys.stdout)
        # A reader such as head has all that it wants.
        if not isinstance(error, BrokenPipeError):
            raise OSError(error.errno, error.strerror, "standard output") from error


def _abandon(stream: TextIO) -> None:
    """Python would fail again when it closes a stream that cannot be written."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _tell(kind: str, message: str) -> None:
    """With nowhere to tell it, the result still holds its warnings."""
    if sys.stderr is None:
        return
    try:
        print(f"safestrat: {kind}: {printable(message)}", file=sys.stderr, flush=True)
    except OSError:
        _abandon(sys.stderr)
