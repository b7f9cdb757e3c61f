"""R's constructors of outcomes, from their descriptions. Run as a script, this writes them."""

from dataclasses import MISSING
from pathlib import Path

import safestrat as ss
from safestrat._endpoints.registry import DESCRIBED
from safestrat._r.results import camel_case

PATH = Path(ss.r_package()) / "R" / "outcomes.R"


def constructor(name, kind):
    fields = kind.outcome_type.__dataclass_fields__
    options = {camel_case(option.name): option for option in kind.options}
    is_needed = {k: fields[o.name].default is MISSING for k, o in options.items()}
    formals = ", ".join(each if is_needed[each] else f"{each} = NULL" for each in options)
    lines = [f"if (is.null({k})) {k} <- {o.in_r}" for k, o in options.items() if o.in_r]
    lines.append(f'setting("{name}", {", ".join(f"{each} = {each}" for each in options)})')
    body = "".join(f"  {line}\n" for line in lines)
    return f"safestrat{name} <- function({formals}) {{\n{body}}}\n"


def code():
    head = "# The kinds of outcome. tests/support/r_constructors.py writes this file.\n"
    return "\n".join([head, *(constructor(*pair) for pair in DESCRIBED.items())])


if __name__ == "__main__":
    PATH.write_text(code())
