"""Sound input, spoilt here and there by a seeded chance."""

import re

ODD = [None, True, -1, 0, 1, 2, 1.5, 1e308, 10**400, float("nan"), "", "-", "\ud800\x00", "x" * 999]
ODD += [[], [[]], [{}], {}, "0001-01-01T00:00:00", "9999-12-31T23:59:59-23:59", "Faulted", "Ended"]
ODD += [-1e308, 1e-320, 2**63, 1e15, "\x00"]

_ODD_WORDS = [
    "",
    "0",
    "-1",
    "00",
    "24",
    "60",
    "99",
    "0001",
    "9999",
    "1e999",
    "1e-320",
    "nan",
    "inf",
]
_ODD_WORDS += ["9" * 20, "9" * 400, "²", "٣", "\0", '"', "'", "\n", ",", ";", "[", "{}", "<", "&"]


def spoil(value, chance, rate=0.08):
    """Of a JSON value."""
    if chance.random() < rate:
        return chance.choice(ODD)
    if isinstance(value, dict):
        kept = (key for key in value if chance.random() > 0.6 * rate)
        return {key: spoil(value[key], chance, rate) for key in kept}
    return [spoil(each, chance, rate) for each in value] if isinstance(value, list) else value


def scramble(data, chance):
    """Bytes are changed, dropped or repeated, and the end may be lost."""
    data = bytearray(data)
    for _ in range(chance.choice((1, 1, 2, 5))):
        place, length = chance.randrange(len(data)), chance.choice((1, 1, 1, 1, 4))
        flipped = bytes([data[place] ^ 1 << chance.randrange(8)])
        others = chance.randbytes(length), b"\xff" * length, b"", data[place : place + 9]
        data[place : place + length] = chance.choice((flipped, flipped, flipped, *others))
    return bytes(data[: chance.randrange(len(data))] if chance.random() < 0.05 else data)


def garble(text, chance):
    """Words are replaced, copied or dropped, and the text may be cut short."""
    words = re.findall(r"\d+|[^\W\d]+|.", text, re.DOTALL)
    numbers = [place for place, word in enumerate(words) if word.isdigit()]
    for _ in range(chance.choice((1, 1, 2, 5))):
        place = chance.choice(chance.choice((numbers, range(len(words)))))
        words[place] = chance.choice(chance.choice((_ODD_WORDS, _ODD_WORDS, words)))
    return "".join(words[: chance.randrange(len(words))] if chance.random() < 0.1 else words)
