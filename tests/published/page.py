"""The text of docs/verification.md."""

from support import supplied_files

from published import PAPERS

_OPENING = """# Verification

Published values beside ours, made by `make docs`. Each of ours is read from the dataset of the study named with it,
which `rsa-study init DIR --example NAME` writes. The tests assert each tolerance; for values that do not match, it
only pins the known gap. Checks against brute force and other programs are on each method's page.
"""


def verification_page():
    yield _OPENING
    yield "| Paper | What matches | What does not | Why |\n|---|---|---|---|"
    for paper in PAPERS:
        yield f"| [{paper.name}](methods/{paper.page}) | {paper.matches} | {paper.differs} | {paper.why} |"
    found = [(paper, run, own) for paper in PAPERS for run in paper.runs for own in run.comparisons()]
    yield "\n## Values that we do not match\n"
    yield "| Source | Study | Values | Largest difference | Why |\n|---|---|---|---|---|"
    yield from (_summary(paper, run, own, own.mismatch) for paper, run, own in found if own.mismatch)
    yield "\n## Values that we match\n"
    yield "| Source | Study | Values | Largest difference | Tolerance |\n|---|---|---|---|---|"
    for paper, run, own in found:
        if not own.mismatch:
            yield _summary(paper, run, own, f"{100 * own.relative:g}%" if own.relative else f"{own.absolute:g}")
    yield "\n## Fitted constants\n\n| Paper | Constant | Fitted to |\n|---|---|---|"
    yield from (f"| {paper.name} | {name} | {to} |" for paper in PAPERS for name, to in paper.fitted.items())
    yield "\n## What cannot be repeated\n\n| Paper | What | Why |\n|---|---|---|"
    yield from (f"| {paper.name} | {what} | {why} |" for paper in PAPERS for what, why in paper.exempt.items())
    for paper in PAPERS:
        yield from [f"\n## {paper.name}"] * bool(paper.runs)
        yield from (line for of, run, own in found if of is paper for line in _values(run, own))


def _study(run):
    return f"`{run.study}` in [{run.example}.yaml](../config/examples/{run.example}.yaml)"


def _summary(paper, run, own, last):
    percent = 100 * own.difference
    largest = f"{own.difference:.2g}" if not own.relative else f"{percent:.2g}%" if percent < 99 else f"{percent:.0f}%"
    source = f"{paper.name}, {own.title}" if paper is not PAPERS[-1] else own.title
    return f"| {source} | {_study(run)} | {len(own.labels)} | {largest} | {last} |"


def _values(run, own):
    needs = ", with a record that you supply" * bool(supplied_files(run.example))
    yield f"\n### {own.title}\n\n" + f"From {_study(run)}{needs}. {own.note}".strip() + "\n"
    width = 4 if len(own.labels) > 12 else 1
    yield "| | Published | Ours " * width + "|\n" + "|---" * 3 * width + "|"
    digits = 6 if 0 < own.relative <= 1e-4 else 4
    cells = [
        f"| {label} | {theirs:.10g} | {ours:.{digits}g} "
        for label, theirs, ours in zip(own.labels, own.published, own.ours)
    ]
    yield from ("".join(cells[start : start + width]) + "|" for start in range(0, len(cells), width))
