"""The command line, run in this process."""

import contextlib
import io
import json
from typing import NamedTuple

from safestrat._cli.main import main


class Done(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=_refuse)

    def is_refusal(self):
        return (
            self.code == 2
            and (not self.out or json.loads(self.out)["error"])
            and self.err.startswith("safestrat: error: ")
            and self.err.count("\n") == 1
        )


def _refuse(constant):
    raise AssertionError(f"{constant} is not strict JSON")


def safestrat(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = main([str(argument) for argument in arguments])
    return Done(code, out.getvalue(), err.getvalue())
