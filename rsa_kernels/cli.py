"""The `rsa-study` command. Each subcommand imports what it needs, so that the others start quickly."""

import gc
import io
import json
import os
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rsa_kernels import __version__
from rsa_kernels.errors import InputError, RunError

if TYPE_CHECKING:
    from rsa_kernels.pipeline.running.run import Summary
    from rsa_kernels.pipeline.store.plan import Plan

_OUT = click.option("--out", default="results", show_default=True, metavar="DIR", help="The output folder.")
_CORES = click.option("--cores", type=click.IntRange(1, 4096), metavar="N", help="Cores to use; all by default.")
_JSON = click.option("--json", "as_json", is_flag=True, help="Print the counts of points as JSON.")


class _WithExtraArguments(click.Command):
    """Keeps what follows `--` apart, so that it is never taken for the study file."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        cut = args.index("--") if "--" in args else len(args)
        ctx.meta["extra"] = args[cut + 1 :]
        return super().parse_args(ctx, args[:cut])


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="rsa-study")
def cli() -> None:
    """Parametric studies of response spectrum analysis, with every shortcut beside the exact answer.

    Start with `rsa-study run` for the default study, or `rsa-study init DIR` for study files to edit.
    """


@cli.command(cls=_WithExtraArguments)
@click.argument("study", required=False)
@_OUT
@_CORES
@click.option("--dry-run", is_flag=True, help="Say what would be computed, and write nothing.")
@_JSON
@click.option("--profile", metavar="P", help="`slurm`, or any Snakemake profile.")
@click.option(
    "--block-seconds", type=click.FloatRange(1e-6, 1e6), metavar="S", help="Work per job: 20 s, 300 s on a cluster."
)
def run(
    study: str | None,
    out: str,
    cores: int | None,
    dry_run: bool,
    as_json: bool,
    profile: str | None,
    block_seconds: float | None,
) -> None:
    """Run STUDY, or the default study. Arguments after `--` go to Snakemake."""
    from rsa_kernels.pipeline.running import run as running
    from rsa_kernels.pipeline.running.snakefile import default_study
    from rsa_kernels.pipeline.running.snakemake_options import Executor
    from rsa_kernels.pipeline.store.folder import Store

    executor = Executor(profile, click.get_current_context().meta["extra"], cores)
    summaries = running.run(
        default_study() if study is None else study,
        out,
        executor,
        dry=dry_run,
        block_seconds=block_seconds,
        planned=lambda plan: _describe(plan, executor.local_cores, err=as_json or not dry_run),
    )
    _conclude(summaries, as_json)
    if dry_run or executor.request.only_asks:
        return
    if executor.request.deletes:
        click.echo(f"Deleted this study file's results and stored points from {out}.", err=True)
    else:
        for paragraph in Store.of(out).said():
            click.echo(f"\n{paragraph}", err=True)
        click.echo(f"\nReport: {Path(out, 'report.html')}", err=True)


@cli.command()
@click.argument("study", required=False)
@_OUT
@_CORES
@_JSON
@click.pass_context
def check(context: click.Context, **options: Any) -> None:
    """Validate STUDY, and estimate its points, time and disk."""
    context.meta["extra"] = []
    context.invoke(run, dry_run=True, **options)


@cli.command()
@click.argument("folder", metavar="DIR")
@click.option("--example", metavar="NAME", help="Write only this kind or example, as study.yaml.")
def init(folder: str, example: str | None) -> None:
    """Write commented study files into DIR.

    They are study.yaml, and one for each kind and example.
    """
    from rsa_kernels.pipeline.starters import files_to_supply, write_starters

    for path in write_starters(Path(folder), example):
        click.echo(path)
    for name, what in files_to_supply(Path(folder, "study.yaml")).items():
        click.echo(f"Supply {Path(folder, name)}: {what}", err=True)
    click.echo(f"Next: rsa-study run {Path(folder, 'study.yaml')}", err=True)


@cli.command()
@_OUT
def clean(out: str) -> None:
    """Drop stored blocks that the current results do not use."""
    from rsa_kernels.pipeline.running import run as running

    count, size = running.clean(out)
    click.echo(f"Removed {count:,} unused files ({_size(size)}).")


@cli.command()
@click.argument("file")
@click.option("--unit", help="The unit, where the file states none.")
@click.option(
    "--time-step", type=click.FloatRange(1e-6, 0.5), metavar="S", help="The step, where the file states none."
)
@click.option("--wrapped", is_flag=True, help="Plain text whose rows run on as one series.")
@click.option("--abscissa", type=click.Choice(["period", "frequency"]), help="Where a spectrum does not say.")
@click.option("--column", metavar="NAME", help="A spectrum's column of ordinates, by heading or number.")
@click.option(
    "--as",
    "kind",
    metavar="KIND",
    help="record, spectrum, storeys, diaphragms, coherency, matrix, table, script or study.",
)
@click.option("--function", metavar="NAME", help="The function in a script that builds its model.")
@click.option("--length-unit", metavar="UNIT", help="A script's unit of length.")
@click.option("--force-unit", metavar="UNIT", help="A script's unit of force.")
@click.option("--vertical", type=click.Choice(["x", "y", "z"]), help="A script's upward axis.")
@click.option("--python", metavar="PATH", help="The interpreter that has OpenSeesPy.")
@click.option("--case", metavar="NAME", help="The modal case, where an ETABS workbook has several.")
def inspect(file: str, kind: str | None, **stated: Any) -> None:
    """Show how FILE is read.

    It may be a record, a spectrum, a table of storeys or of coherency, a matrix, a workbook or an archive.
    Of ETABS tables, an OpenSees script or a study file it prints periods, mass ratios, floors and supports, and for
    that it RUNS the script.
    """
    from rsa_kernels.inputs.files import MAX_MATRIX_BYTES, read_source
    from rsa_kernels.pipeline.inspection import describe
    from rsa_kernels.pipeline.inspection.request import Request

    source = read_source(file, limit=MAX_MATRIX_BYTES) if kind == "matrix" else read_source(file)
    for line in describe(Request(source, **stated), kind):
        click.echo(line)


@cli.command()
@click.argument("study")
@click.option("--out", default="motions", show_default=True, metavar="DIR", help="The folder for the files.")
@click.option("--samples", type=click.IntRange(1, 100_000), metavar="N", help="How many; the study's own by default.")
@click.option("--study", "name", metavar="NAME", help="Only this study of the file.")
def simulate(study: str, out: str, samples: int | None, name: str | None) -> None:
    """Write the simulated motions of STUDY as CSV files.

    They are those of each grid's first point.
    """
    from rsa_kernels.pipeline.motion_files import write_motions

    for line in write_motions(study, Path(out), samples, name):
        click.echo(line)


@cli.command()
def schema() -> None:
    """Print the study file's JSON Schema, for editors."""
    from rsa_kernels.studies.schema import json_schema

    click.echo(json.dumps(json_schema(), indent=1))


def _describe(plan: "Plan", cores: int, *, err: bool) -> None:
    if plan.models:
        count = sum(len(job.members) for job in plan.models)
        later = " What depends on them is checked then, and the estimates leave it out." * bool(plan.studies)
        click.echo(f"{count:,} model{'s' * (count > 1)} to build first.{later}", err=err)
    if not plan.studies:
        return
    for own in plan.studies:
        counts = f"{own.points - own.missing:,} stored, {own.missing:,} to compute"
        click.echo(f"{own.study.name}: {own.points:,} point{'s' * (own.points > 1)}, {counts}", err=err)
        for remark in own.study.remarks:
            click.echo(f"{own.study.name}: note: {remark}", err=True)
    if not plan.report_stale:
        click.echo("Everything is up to date.", err=err)
        return
    seconds, size = plan.wall_seconds(cores), _size(sum(own.new_bytes for own in plan.studies))
    time = (
        f"{seconds:.0f} s"
        if seconds < 120
        else f"{seconds / 60:.0f} min"
        if seconds < 7200
        else f"{seconds / 3600:,.1f} h"
    )
    click.echo(f"Estimated time: {time} on {cores} core{'s' * (cores > 1)}. Estimated disk: {size}.", err=err)


def _conclude(summaries: dict[str, "Summary"], as_json: bool) -> None:
    from rsa_kernels.studies.contract import REASONS

    for name, summary in summaries.items():
        for words, counts in (("flagged", summary.flagged), ("with a warning", summary.cautions)):
            for reason, count in counts.items():
                click.echo(f"{name}: {count:,} of {summary.plan.points:,} points {words}: {REASONS[reason]}.", err=True)
    if as_json:
        click.echo(json.dumps({"studies": {name: summary.counts for name, summary in summaries.items()}}))


def _size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:.1f} MB"


class _Outlet(io.FileIO):
    """A standard stream whose reader may leave, as `head` does, without harm to the work."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def _outliving_its_reader(stream: Any) -> Any:
    if stream is None:  # It was closed from the start.
        return open(os.devnull, "w")
    if stream not in (sys.__stdout__, sys.__stderr__):
        return stream
    raw = _Outlet(stream.fileno(), "w", closefd=False)
    return io.TextIOWrapper(io.BufferedWriter(raw), stream.encoding, stream.errors, line_buffering=True)


def main() -> None:
    """Exit with 0 when done, 2 for bad input, and 1 for any other failure."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.stdout, sys.stderr = _outliving_its_reader(sys.stdout), _outliving_its_reader(sys.stderr)
    gc.set_threshold(50_000)  # Little of what is loaded is garbage.
    try:
        sys.exit(cli.main(prog_name="rsa-study", standalone_mode=False))
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except click.Abort:
        click.echo("Interrupted. Finished blocks are kept: run the same command again to go on.", err=True)
    except (InputError, RunError) as error:
        click.echo(error, err=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        click.echo(
            f"{error.filename or 'rsa-study'}: {error.strerror}. Check the path, its rights and the disk.", err=True
        )
    finally:
        gc.freeze()  # Python would search all modules for garbage as it ends.
    sys.exit(1)
