"""The four sources of the shell's language: the prompt, a script, `-c` and a pipe."""

import sys
import traceback
from argparse import Namespace

from polyshell.cli.options import applied
from polyshell.shell.session import Session, decoded
from polyshell.shell.terminal import showing_progress


def run(options: Namespace) -> int:
    with applied(options):
        return _run(options)


def _run(options: Namespace) -> int:
    is_interactive = options.command is None and options.code is None and sys.stdin.isatty()
    session = Session(is_interactive, options.digits)
    sys.modules["__main__"] = session.module
    if session.interactive:
        from polyshell.shell.prompt import interact

        sys.path.append("")
        interact(session)
        return 0
    try:
        with showing_progress():
            if options.command == "run":
                session.run_file(options.script[0], options.script[1:])
                return 0
            sys.path.append("")
            if options.code is not None:
                session.run(options.code, "<code>")
            else:
                session.run(decoded(sys.stdin.buffer.read(), "standard input"), "<stdin>")
    except BrokenPipeError:
        raise
    except Exception as error:
        if options.traceback:
            traceback.print_exception(error)
        session.report(error)
        return 1
    return 0
