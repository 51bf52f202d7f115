"""Every way to lose, repeat or swap one line of a file, and to cut it short."""


def joined(lines):
    return "".join(f"{line}\n" for line in lines)


def mutations(lines):
    """Triples of the change, its line's index, and the changed text."""
    for at, line in enumerate(lines):
        before, after = lines[:at], lines[at + 1 :]
        yield "drop", at, joined(before + after)
        yield "repeat", at, joined([*before, line, line, *after])
        yield "swap", at, joined([*before, *after[:1], line, *after[1:]])
        yield "cut", at, joined(before)
        yield "cut inside", at, joined(before) + line.rstrip()[:-2]
