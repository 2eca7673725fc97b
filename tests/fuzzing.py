"""Seeded mutation of sample files, to show that a reader gives an answer or an input error.

    def test_damaged_files_are_read_or_refused(tmp_path):
        fuzz({"net.tntp": NET, "trips.tntp": TRIPS}, read_and_check, tmp_path)

The quick form runs with the suite. FREIGHTOPT_FUZZ=100 runs a hundred times as many rounds.
"""

import os
import random
import re

from toolkit import InputError

AWKWARD_WORDS = (
    *("", " ", "0", "1", "-1", "-0", "0.5", "1,5", "1.2.3", "1_0", "0x10", "50%", "$", "007"),
    *("1e-320", "1e18", "1e308", "1e999", "9" * 30, "9" * 5000, "nan", "inf", "-inf"),
    *("null", "true", "[]", "{}", "x", "a b", "é", "²", "٣", "\u00a0", "\u202e", "\x1b[2J", "\x00"),
    *('"', "'", "<", ">", "&", ",", ";", ":", "\t", "\n", "=1+1", "25:61"),
)
_WORD = re.compile(rb"[\w.+-]+")


def mutate(content, rng):
    """The bytes of a file after one to three random edits."""
    for _ in range(rng.choice((1, 1, 2, 3))):
        content = rng.choice((_edit_word, _edit_word, _edit_line, _edit_bytes))(content, rng)
    return content


def fuzz(samples, read, folder, *, rounds=100, seed=0, mutate=mutate):
    """Call ``read(folder)`` on copies of ``samples`` of which one file is damaged.

    ``samples`` maps file names to text or bytes. ``read`` should also assert that what it
    got is valid. It may raise ``InputError``; anything else fails the test, and leaves the
    files in ``folder``. Returns how many of the damaged copies were accepted.
    """
    sound = {name: c.encode() if isinstance(c, str) else c for name, c in samples.items()}
    for name, content in sound.items():
        (folder / name).write_bytes(content)
    read(folder)
    accepted = 0
    for turn in range(rounds * int(os.environ.get("FREIGHTOPT_FUZZ", "1"))):
        rng = random.Random(f"{seed} {turn}")
        name = rng.choice(sorted(sound))
        (folder / name).write_bytes(mutate(sound[name], rng))
        try:
            read(folder)
            accepted += 1
        except InputError as error:
            assert str(error), f"round {turn} was refused without a reason"
        except BaseException as error:
            error.add_note(f"Fuzzing round {turn} of seed {seed} damaged {folder / name}")
            raise
        (folder / name).write_bytes(sound[name])
    return accepted


def _edit_word(content, rng):
    words = list(_WORD.finditer(content))
    if not words:
        return content
    numbers = [word for word in words if word[0][:1].isdigit()]
    word = rng.choice(numbers if numbers and rng.random() < 0.6 else words)
    new = rng.choice(AWKWARD_WORDS).encode() if rng.random() < 0.7 else rng.choice(words)[0]
    return content[: word.start()] + new + content[word.end() :]


def _edit_line(content, rng):
    lines = content.splitlines(keepends=True) or [b""]
    here, there = rng.randrange(len(lines)), rng.randrange(len(lines))
    match rng.choice(("drop", "repeat", "swap", "blank")):
        case "drop":
            del lines[here]
        case "repeat":
            lines.insert(there, lines[here])
        case "swap":
            lines[here], lines[there] = lines[there], lines[here]
        case "blank":
            lines.insert(here, b"\n")
    return b"".join(lines)


def _edit_bytes(content, rng):
    at = rng.randint(0, len(content))
    match rng.choice(("truncate", "drop", "noise", "insert")):
        case "truncate":
            return content[:at]
        case "drop":
            return content[:at] + content[at + rng.randint(1, 8) :]
        case "noise":
            return content[:at] + rng.randbytes(1) + content[at + 1 :]
    return content[:at] + rng.choice(AWKWARD_WORDS).encode() + content[at:]
