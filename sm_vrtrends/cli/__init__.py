"""The ``vrtrends`` command."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from functools import partial

from .._options import spelling
from ..exceptions import collected
from . import screen
from .advice import as_flag
from .flags import analysis_parser, replicate_parser
from .values import UsageError


def _analyse(args: Namespace) -> str:
    from . import analyses, output

    for source in (args.file, args.future_exog):
        output.check_paths(args.output, args.plot, source)
    results, asides = analyses.run(args)
    text = output.render(results, args.format or ".txt", asides)
    output.write(results, asides, args)
    return text


def _replicate(args: Namespace) -> str:
    from .._checks import choice
    from ..simulation import paper

    options = {name: getattr(args, name) for name in ("reps", "rng", "designs", "n_jobs", "data")}
    names = [choice(name, "TABLE", paper.TABLES) for name in args.tables]
    # A missing file should be found out before a long simulation, not after it.
    order = sorted(names, key=lambda name: name in paper.SIMULATED)
    tables = {name: paper.replicate(name, **options) for name in order}
    return "\n\n\n".join(paper.as_text(name, tables[name]) for name in names)


def _say(kind: str, message: str) -> None:
    print(f"vrtrends: {kind}: {' '.join(message.splitlines())}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command; return 0, 1 for a failure, or 2 for wrong usage."""
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        if words[:1] == ["screen"]:
            run, args = screen.run, screen.parser().parse_args(words[1:])
        elif words[:1] == ["replicate"]:
            run, args = _replicate, replicate_parser().parse_args(words[1:])
        else:
            run, args = _analyse, analysis_parser().parse_args(words)
        with collected() as log, spelling(partial(as_flag, set(vars(args))), in_shell=True):
            text = run(args)
        for message in dict.fromkeys(message for message, _ in log):
            _say("warning", message)
        # A console in a legacy code page cannot show every label.
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "replace").decode(encoding), flush=True)
    except UsageError as error:
        _say("error", str(error))
        return 2
    except BrokenPipeError:  # the reader, such as `head`, has what it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError, ImportError, MemoryError) as error:
        _say("error", str(error) or "out of memory")
        return 1
    except Exception as error:
        _say("error", f"unexpected {type(error).__name__}: {error}. Please report it.")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
