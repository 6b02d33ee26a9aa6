"""The real shell, through a pseudo-terminal. Every step waits for what it expects, never for a time."""

import re
import sys

import pytest

from tests.commands import COMMAND, PATIENCE, SQUARE, environment, write_endless

pexpect = pytest.importorskip("pexpect")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")

UP, CTRL_C, CTRL_D, CTRL_R, RIGHT = "\x1b[A", "\x03", "\x04", "\x12", "\x1b[C"
EDITING_STARTS, EDITING_ENDS = "\x1b[?2004h", "\x1b[?2004l"
ESCAPE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


class Terminal:
    def __init__(self, folder, *arguments, **changes):
        settings = {"TERM": "xterm", "NO_COLOR": "", "PROMPT_TOOLKIT_NO_CPR": "1"}
        settings |= {"HOME": str(folder), "XDG_STATE_HOME": str(folder)}
        self.process = pexpect.spawn(
            COMMAND[0],
            [*COMMAND[1:], *arguments],
            cwd=folder,
            env=environment(**settings | changes),
            dimensions=(40, 160),
            encoding="utf-8",
            timeout=PATIENCE,
        )
        self.process.delaybeforesend = None
        self.type = self.process.send
        if not arguments:
            self.see(EDITING_STARTS)

    def see(self, text):
        """Wait for the text, and return what came before it."""
        self.process.expect_exact(text)
        return self.process.before

    def result(self):
        """What is printed between the end of this input and the next prompt."""
        self.see(EDITING_ENDS)
        return self.see(EDITING_STARTS)

    def enter(self, keys):
        self.type(keys + "\r")
        lines = ESCAPE.sub("", self.result()).split("\r\n")
        return "\n".join(line.rpartition("\r")[2] for line in lines).strip()

    def end(self):
        self.process.expect(pexpect.EOF)
        return self.process.wait()


@pytest.fixture
def start(tmp_path):
    opened = []

    def opening(*arguments, **changes):
        opened.append(Terminal(tmp_path, *arguments, **changes))
        return opened[-1]

    yield opening
    for terminal in opened:
        terminal.process.close(force=True)


def test_completion_shows_descriptions_and_computes_nothing(start):
    shell = start()
    shell.enter("P = Polyhedron('0 <= x <= 1', '0 <= y <= 2')")
    shell.type("P.n_\t")
    shell.see("The number of facets.")
    shell.type(CTRL_C)
    shell.result()
    assert shell.enter("P.history") == "no rule has run"
    shell.type("P.f_v\t")
    shell.see("ector")
    assert shell.enter("") == "(4, 4)"
    assert shell.enter("P.n_facets") == "4"
    shell.type("P.n_\t")
    shell.see("[known]")


def test_blocks_brackets_and_pasted_text(start):
    shell = start()
    assert shell.enter("def half(x):\rif x:\rreturn x/2\rreturn 'none'\r") == ""
    assert shell.enter("[half(3),\rhalf(0)]") == "[3/2, 'none']"
    assert shell.enter("_[0] * 2") == "3"
    pasted = "  def f(x):\n      y = x\n\n      return y/4\n  f(1)\n"
    assert shell.enter(f"\x1b[200~{pasted}\x1b[201~") == "1/4"


def test_ctrl_c_stops_a_computation_and_keeps_the_workspace(start, tmp_path):
    write_endless(tmp_path / "endless.ext")
    shell = start()
    shell.enter("P = load('endless.ext'); third = 1/3")
    shell.type("P.compute('facets', algorithm='double_description')\r")
    shell.see(EDITING_ENDS)
    shell.process.expect(r"double_description[^\r]* found")
    shell.type(CTRL_C)
    assert "Traceback" not in shell.see("interrupted")
    shell.see(EDITING_STARTS)
    assert shell.enter("third, P.dim, 'facets' in P.known") == "(1/3, 24, False)"


def test_history_lasts_and_is_searched_and_suggested(start):
    first = start()
    for line in ["1000/7", "for i in [5]:\rprint(i/2)\r", "6 * 7"]:
        first.enter(line)
    first.type(CTRL_D)
    assert first.end() == 0
    second = start()
    # A suggestion shows that the history has been read.
    second.type("100")
    second.see("/7")
    assert second.enter(RIGHT) == "1000/7"
    second.type("6")
    second.see("7")
    assert second.enter(UP) == "42"
    second.type(CTRL_R + "print")
    second.see("for")
    assert second.enter("\r\x05\r") == "5/2"


@pytest.mark.parametrize(("setting", "coloured"), [("", True), ("1", False)])
def test_colour_follows_no_color(start, setting, coloured):
    shell = start(NO_COLOR=setting)
    shell.type("1/0\r")
    screen = shell.see("division by zero")
    assert bool(re.search(r"\x1b\[(0;)?3\d", screen)) == coloured
    shell.see(EDITING_STARTS)
    shell.type("exit\r")
    assert shell.end() == 0


def test_a_command_shows_progress_and_exits_with_130(start, tmp_path):
    write_endless(tmp_path / "endless.ext")
    command = start("convert", "endless.ext", "-o", "out.ine", "--algorithm", "double_description")
    command.see(" found")
    command.type(CTRL_C)
    assert command.end() == 130
    assert [path.name for path in tmp_path.iterdir()] == ["endless.ext"]


def test_compiling_says_so(start, tmp_path):
    code = "polytopes.cyclic(4, 9).compute('facets', algorithm='double_description')"
    empty = {"POLYSHELL_KERNELS": str(tmp_path / "kernels"), "NUMBA_CACHE_DIR": str(tmp_path)}
    command = start("-c", code, POLYSHELL_COMPILE="always", **empty)
    command.see("compiling")
    command.type(CTRL_C)
    assert command.end() == 130


def test_ctrl_c_ends_a_batch_with_its_workers_and_prints_what_is_done(start, tmp_path):
    write_endless(tmp_path / "endless.ext")
    (tmp_path / "square.ine").write_text(SQUARE)
    command = start("query", "square.ine", "square.ine", "endless.ext", "-p", "facets", "--timeout", "999")
    command.see("2/3")
    command.type(CTRL_C)
    screen = command.see("interrupted")
    assert "x   <= 1" in screen and "Traceback" not in screen
    assert command.end() == 130  # The terminal ends only when no worker holds it.
