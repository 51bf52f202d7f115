"""What Snakemake's arguments and profiles ask for, where the store must act on it too.

Stored blocks and published results are not among the jobs' outputs, so Snakemake alone would neither force nor
delete them.
"""

import contextlib
import io
import math
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rsa_kernels.errors import InputError, suggest
from rsa_kernels.pipeline.store.folder import REPORT, STAGES, Store
from rsa_kernels.pipeline.store.notices import UNFINISHED

if TYPE_CHECKING:
    from rsa_kernels.pipeline.store.plan import Plan

_MODELS, _BLOCKS = "models", "blocks"
#: What forcing each rule discards.
_MADE_BY = {
    "build_model": _MODELS,
    "compute_block": _BLOCKS,
    "collect_study": "data",
    "tabulate_study": "tables",
    "plot_study": "figures",
    "write_report": REPORT,
}
#: Options under which Snakemake only prints something.
_QUESTIONS = (
    *("dryrun", "dag", "rulegraph", "filegraph", "d3dag", "summary", "detailed_summary", "lint", "print_compilation"),
    *("list_rules", "list_target_rules", "list_changes", "list_input_changes", "list_params_changes", "list_untracked"),
)
_CONFIG_KEYS = ("out", "block_seconds")


@dataclass(frozen=True)
class Request:
    remote: bool = False
    forced: frozenset[str] = frozenset()
    deletes: bool = False
    only_asks: bool = False
    block_seconds: float | None = None
    places: tuple[str, ...] = ()  # the options given that name a study file or an output folder

    @classmethod
    def read(cls, words: Sequence[str]) -> "Request":
        """Snakemake's own parser reads them, so that every spelling and every kind of profile counts."""
        from snakemake.cli import parse_args, parse_config

        said = io.StringIO()
        try:
            with contextlib.redirect_stderr(said), contextlib.redirect_stdout(said):
                options = parse_args(list(words))[1]
                parse_config(options.config)
        except (Exception, SystemExit) as error:  # Its parser and its plugins raise errors of many kinds.
            if isinstance(error, SystemExit) and not error.code:
                return cls(only_asks=True)  # for its help or its version
            cause = said.getvalue().rpartition(": error: ")[2] if isinstance(error, SystemExit) else str(error)
            raise InputError(f"Snakemake refused its profile or arguments: {' '.join(cause.split())[:500]}") from None
        return cls.of(options)

    @classmethod
    def of(cls, options: Any) -> "Request":
        """From Snakemake's parsed options."""
        from snakemake.cli import parse_config

        config = parse_config(options.config)
        rules = {*(options.forcerun or ()), *((options.targets or ["write_report"]) if options.force else ())}
        forced = frozenset(made for rule, made in _MADE_BY.items() if options.forceall or rule in rules)
        return cls(
            remote=options.executor not in (None, "local", "dryrun", "touch"),
            forced=frozenset() if options.touch or (options.report and not options.report_after_run) else forced,
            deletes=options.delete_all_output,
            only_asks=options.executor == "dryrun" or any(getattr(options, name, None) for name in _QUESTIONS),
            block_seconds=checked_block_seconds(config),
            places=("--configfile",) * bool(options.configfile) + ("--config out",) * ("out" in config),
        )

    @property
    def rebuilds(self) -> bool:
        return _MODELS in self.forced

    @property
    def recomputes(self) -> bool:
        return _BLOCKS in self.forced or self.rebuilds

    def discard(self, plan: "Plan", store: Store) -> None:
        """Drop from the store what is forced or deleted. Forced results stand until the new ones replace them."""
        products = [(own.slug, stage) for own in plan.studies for stage in STAGES] + [(REPORT, REPORT)]
        for study, stage in reversed(products):
            if self.deletes:
                store.withdraw(study, stage)
            if self.deletes or stage in self.forced:
                for folder in store.product(study, stage, "").parent.glob(f"{stage}-*"):
                    shutil.rmtree(folder)
        if self.deletes:
            UNFINISHED.take_down(store.out)
            plan.shelf.discard(store)
        if self.deletes or self.recomputes:
            for own in plan.studies:
                for path in store.blocks(own.key):
                    path.unlink()


def checked_block_seconds(config: Mapping[str, Any]) -> float | None:
    """Refuses any key of `--config` that would have no effect."""
    for key in config:
        if key not in _CONFIG_KEYS:
            raise InputError(
                f"--config {key}: unknown key. {suggest(key, _CONFIG_KEYS)} A study's settings go in its study file."
            )
    if "block_seconds" not in config:
        return None
    with contextlib.suppress(TypeError, ValueError):
        if 0 < (seconds := float(config["block_seconds"])) < math.inf:
            return seconds
    raise InputError(f"--config block_seconds: '{config['block_seconds']}' is not a number of seconds above 0.")
