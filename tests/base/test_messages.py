"""One message, for Python, the app and a board."""

import ast
import pickle
import re
from pathlib import Path

import bikeshare_widgets as bw
from bikeshare_widgets.base.errors import Message, for_app, for_board, joined

FACT = '"Beyond the bounds (x=1, --x)" is lost.'


def test_each_reader_gets_their_part_and_users_text_stays():
    message = joined(Message(FACT, "Try 0.5.", "step=, --step"), "", "Or not.")
    assert message == f"{FACT} Try 0.5 (step=, --step). Or not."
    assert for_app(message) == f"{FACT} Try 0.5. Or not."
    assert for_board(message) == f"{FACT} Or not."
    assert for_app(FACT) == for_board(FACT) == FACT


def test_an_error_is_pickled_whole():
    error = bw.InputError("It is 0.", "Give 1.", "--bikes", in_app="Type 1.")
    copy = pickle.loads(pickle.dumps(error))
    assert str(copy) == "It is 0. Give 1 (--bikes)."
    assert (for_board(copy.message), for_app(copy.message)) == ("It is 0.", "It is 0. Type 1.")


def test_no_sentence_names_a_flag_outside_its_options():
    package = Path(bw.__file__).parent
    texts = [
        node.value
        for path in package.rglob("*.py")
        if path.relative_to(package).parts[0] != "cli"
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    with_flags = [text for text in texts if re.search(r"(?<![\w-])--(?!jp-|bw-)[a-z]{2}", text)]
    assert with_flags
    assert not [text for text in with_flags if re.search(r"\([^()]*--[a-z]{2}", text)]
