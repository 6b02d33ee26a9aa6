"""`polyshell plot`: the picture of a file. That of a distance matrix is its tight span."""

from argparse import Namespace

from polyshell.cli.inputs import require_folder, subject
from polyshell.cli.options import UsageError, applied
from polyshell.errors import InputError
from polyshell.plot.pictures import picture_suffix
from polyshell.shell.terminal import showing_progress


def run(options: Namespace) -> int:
    try:
        picture_suffix(options.output)
    except InputError as error:
        raise UsageError(str(error)) from None
    require_folder(options.output)
    with applied(options), showing_progress():
        loaded = subject(options.file, options.rows, of_distances="tight_span")
        if not hasattr(loaded, "plot"):
            raise InputError(f"{options.file} holds no polyhedron or complex, so it has no picture")
        loaded.plot(
            options.output,
            kind=options.kind,
            labels=options.labels,
            title=options.title,
            view=options.view,
            facet=options.facet,
        )
    return 0
