"""The interactive loop: editing, history and colour, on prompt_toolkit."""

import re
import sys
from collections.abc import Iterable
from contextlib import suppress

from platformdirs import user_state_path
from prompt_toolkit import PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.buffer import Buffer
from prompt_toolkit.enums import DEFAULT_BUFFER
from prompt_toolkit.filters import has_focus, has_selection
from prompt_toolkit.history import FileHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys
from prompt_toolkit.lexers import PygmentsLexer
from prompt_toolkit.output import create_output
from prompt_toolkit.styles import Style
from pygments.lexers.python import PythonLexer

from polyshell import __version__
from polyshell.shell.completion import ShellCompleter
from polyshell.shell.language import PROMPT, cleaned, is_complete
from polyshell.shell.session import Session
from polyshell.shell.terminal import showing_progress, styled, tell

_INDENT = "    "

# The terminal's own sixteen colours suit its background, dark or light.
_STYLE = {
    "prompt": "ansigreen bold",
    "prompt-continuation": "ansigreen",
    "pygments.keyword": "ansimagenta",
    "pygments.operator.word": "ansimagenta",
    "pygments.name.builtin": "ansicyan",
    "pygments.name.decorator": "ansicyan",
    "pygments.literal.number": "ansicyan",
    "pygments.literal.string": "ansiyellow",
    "pygments.comment": "ansibrightblack",
}


class _History(FileHistory):
    """A history file that cannot be read or written costs the history, never the session."""

    def load_history_strings(self) -> Iterable[str]:
        with suppress(OSError):
            return super().load_history_strings()
        return []

    def store_string(self, string: str) -> None:
        with suppress(OSError):
            super().store_string(string)


def _history() -> _History:
    path = user_state_path("polyshell", appauthor=False) / "history"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(mode=0o600)
    return _History(path)


def _next_indent(buffer: Buffer) -> str:
    line = buffer.document.current_line_before_cursor
    indent = buffer.document.leading_whitespace_in_current_line
    if re.search(r"[:(\[{]\s*(#.*)?$", line):
        return indent + _INDENT
    return indent[len(_INDENT) :] if re.match(r"\s*(return|pass|break|continue|raise)\b", line) else indent


def _key_bindings() -> KeyBindings:
    keys = KeyBindings()
    editing = has_focus(DEFAULT_BUFFER) & ~has_selection
    indented = ""
    """The text up to the cursor just after the last automatic indentation."""

    @keys.add("enter", filter=editing)
    def run_or_continue(event: KeyPressEvent) -> None:
        nonlocal indented
        buffer = event.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif buffer.document.on_last_line and is_complete(cleaned(buffer.text)):
            buffer.text = buffer.text.rstrip()
            buffer.validate_and_handle()
        else:
            buffer.insert_text("\n" + _next_indent(buffer))
            indented = buffer.document.text_before_cursor

    @keys.add(" ", filter=editing)
    def space(event: KeyPressEvent) -> None:
        """Indentation that is typed, or pasted unannounced, replaces the automatic one."""
        nonlocal indented
        buffer = event.current_buffer
        if buffer.document.text_before_cursor == indented:
            buffer.delete_before_cursor(len(buffer.document.current_line_before_cursor))
        indented = ""
        buffer.insert_text(" ")

    @keys.add("tab", filter=editing)
    def indent_or_complete(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.text and not buffer.document.current_line_before_cursor.strip():
            buffer.insert_text(_INDENT)
        elif buffer.complete_state:
            buffer.complete_next()
        else:
            buffer.start_completion(insert_common_part=True)

    @keys.add("backspace", filter=editing)
    def erase(event: KeyPressEvent) -> None:
        before = event.current_buffer.document.current_line_before_cursor
        is_indent = before and not before.strip(" ")
        event.current_buffer.delete_before_cursor((len(before) - 1) % len(_INDENT) + 1 if is_indent else 1)

    @keys.add(Keys.BracketedPaste, filter=editing)
    def paste(event: KeyPressEvent) -> None:
        text = event.data.replace("\r\n", "\n").replace("\r", "\n")
        event.current_buffer.insert_text(text if event.current_buffer.text else cleaned(text))

    return keys


def interact(session: Session) -> None:
    """Read and run input until Ctrl-D."""
    prompt: PromptSession[str] = PromptSession(
        [("class:prompt", PROMPT)],
        multiline=True,
        prompt_continuation=lambda width, line, wrapped: ("" if wrapped else "... ").rjust(width),
        lexer=PygmentsLexer(PythonLexer),
        style=Style.from_dict(_STYLE),
        include_default_pygments_style=False,
        history=_history(),
        enable_history_search=True,
        auto_suggest=AutoSuggestFromHistory(),
        completer=ShellCompleter(session.namespace),
        complete_while_typing=False,
        key_bindings=_key_bindings(),
        enable_suspend=True,
        output=create_output(always_prefer_tty=True),
    )
    banner = f"polyshell {__version__}. Try P = polytopes.cube(3), then P. and Tab; or help. Ctrl-D leaves."
    print(styled(banner, "note", sys.stdout))
    while True:
        with suppress(KeyboardInterrupt):
            try:
                source = prompt.prompt()
            except EOFError:
                return
            _run(session, source)


def _run(session: Session, source: str) -> None:
    try:
        with showing_progress():
            session.run(source)
        sys.stdout.flush()
    except KeyboardInterrupt as error:
        session.last_error = error
        print("\r", end="", file=sys.stderr)
        tell("interrupted; the workspace is kept", "hint")
    except Exception as error:
        session.report(error)
