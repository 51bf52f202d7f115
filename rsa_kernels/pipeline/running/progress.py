"""How far a run is, and how long it still needs: a bar in a terminal, and whole lines in a log."""

import sys
from collections.abc import Sequence

from tqdm import tqdm

_BAR = "{percentage:3.0f}% |{bar:30}| {desc}"
#: A log gets a line this often at first, and later after each tenth of the time gone, up to five minutes.
_LINE_SECONDS, _LONGEST_SILENCE = 10.0, 300.0
#: The estimates count as much as this many seconds of the pace that was seen.
_TRUSTED_SECONDS = 3.0


class Progress:
    """`seconds` are the jobs' estimated times, and `lanes` how many of them can run at once."""

    def __init__(self, seconds: Sequence[float], lanes: int, *, shown: bool) -> None:
        self._count, self._total, self._lanes = len(seconds), sum(seconds), lanes
        self._waiting, self._changed, self._next_line = len(seconds), 0.0, _LINE_SECONDS
        self._shown = shown and bool(seconds)
        self._bar = tqdm(total=1.0, bar_format=_BAR) if self._shown and sys.stderr.isatty() else None

    def update(self, waiting: Sequence[float], elapsed: float) -> None:
        """`waiting` are the estimates of the jobs that have not ended."""
        if len(waiting) != self._waiting:
            self._waiting, self._changed = len(waiting), elapsed
        left = self._left(waiting, elapsed)
        share = elapsed / (elapsed + left) if waiting else 1.0
        words = f"{self._count - len(waiting)} of {self._count} jobs, {tqdm.format_interval(elapsed)} gone"
        words += f", about {tqdm.format_interval(left)} left" * bool(waiting)
        if self._bar is not None:
            self._bar.n = max(self._bar.n, min(share, 0.99) if waiting else 1.0)
            self._bar.set_description_str(words)
        elif self._shown and waiting and elapsed >= self._next_line:
            self._next_line = elapsed + min(max(_LINE_SECONDS, elapsed / 10), _LONGEST_SILENCE)
            print(words, file=sys.stderr)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _left(self, waiting: Sequence[float], elapsed: float) -> float:
        """What the estimates leave, at the pace of the jobs that have ended."""
        done = (self._total - sum(waiting)) / self._lanes
        pace = (self._changed + _TRUSTED_SECONDS) / (done + _TRUSTED_SECONDS)
        rest, since = pace * max(sum(waiting) / self._lanes, *waiting, 0), elapsed - self._changed
        # Jobs that are overdue cannot have used up more than the longest one's time.
        return max(rest - min(since, 0.9 * pace * max(waiting, default=0)), 1.0)
