"""`polyshell cache info` and `polyshell cache clear`."""

from argparse import Namespace

from polyshell.storage import cache


def run(options: Namespace) -> int:
    if options.action == "info":
        print(cache.info())
    else:
        was = cache.clear()
        print(f"removed {was.entries} {'entry' if was.entries == 1 else 'entries'} from {was.folder}")
    return 0
