"""Before a run: which of the folder's files are earlier results, and which studies have left their study file."""

import os
import re
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from urllib.parse import quote

from rsa_kernels.pipeline.store.folder import FINDINGS, REPORT, STAGES, Store, digest, read_json, slug, write_json
from rsa_kernels.pipeline.store.notices import REMOVED
from rsa_kernels.pipeline.store.ownership import NOTES, SEAL, checksum, is_ours, is_plain_file, sealed


def take_stock(store: Store, names: list[str], study_file: Path | None) -> None:
    """`names` are the studies about to run, from `study_file` or else from a mapping."""
    for name in names:
        for stage in STAGES:
            _adopt(store, name, stage)
    _adopt(store, "", REPORT)
    _mark_removed(store, names, study_file)


def _mark_removed(store: Store, names: list[str], study_file: Path | None) -> None:
    """A study that another study file put here stays current for as long as that file exists."""
    path, out = store.root / "origins.json", store.out.resolve()
    origin = os.path.relpath(study_file.resolve(), out) if study_file else ""
    before = read_json(path)
    if (origins := before | dict.fromkeys(names, origin)) != before:
        write_json(path, origins)
    current = [store.out / name for name in names if (store.out / name).is_dir()]
    for folder in sorted(own for own in store.out.iterdir() if os.path.isfile(own / "data.nc")):
        other = origins.get(folder.name, origin)
        if any(map(folder.samefile, current)):
            REMOVED.take_down(folder)
            continue
        gone = other == origin or (other and not (out / other).exists())
        unmarked = os.access(folder, os.W_OK) and not REMOVED.stands_in(folder)
        if gone and unmarked and (folder.name in origins or _kind_of(folder)):
            REMOVED.post(folder)
            NOTES.warning("%s: this study is no longer in the study file. Its results are kept.", folder)


def _adopt(store: Store, name: str, stage: str) -> None:
    """Enter in a manifest the results that it does not vouch for: the store was deleted, or has no checksums."""
    path = store.manifest(slug(name) if name else REPORT, stage)
    manifest = read_json(path)
    known = manifest.get("files", {})
    if "sums" in manifest or (known and all(is_ours(store.out, file, manifest) for file in known)):
        return
    sums = {}
    for found in _recognised(store, store.out / name, stage):
        file = found.relative_to(store.out).as_posix()
        if not known or (file in known and not _was_edited(found, known[file])):
            sums[file] = [checksum(found)]
    if sums:
        write_json(path, manifest | {"version": None, "files": dict.fromkeys(sums) | known, "sums": sums})


def _was_edited(path: Path, then: list[int] | None) -> bool:
    """A new date alone may come from copying the folder, unless the file is still linked to the store."""
    now = path.stat()
    return then is not None and (now.st_size != then[0] or (now.st_nlink > 1 and now.st_mtime_ns != then[1]))


def _recognised(store: Store, folder: Path, stage: str) -> Iterator[Path]:
    """A stage's files, known by their content alone."""
    if stage == REPORT:
        if _is_report(_content(folder / "report.html")):
            yield folder / "report.html"
    elif kind := _kind_of(folder):
        if stage == "data":
            yield folder / "data.nc"
        else:
            yield from _tables(store, folder, kind) if stage == "tables" else _figures(folder, kind)


def _content(path: Path) -> bytes:
    return path.read_bytes() if is_plain_file(path) and os.access(path, os.R_OK) else b""


def _kind_of(folder: Path) -> str | None:
    """The kind of the study whose dataset is in this folder under its own name."""
    if not is_plain_file(folder / "data.nc"):
        return None
    import netCDF4

    from rsa_kernels.studies.registry import KINDS

    try:
        with netCDF4.Dataset(folder / "data.nc") as dataset:
            said = {name: str(getattr(dataset, name, "")) for name in ("history", "title", "kind")}
            # xarray keeps the attributes when it saves a dataset again, but gives its axes a fill value.
            axes = dataset.dimensions.keys() & dataset.variables.keys()
            saved_again = any("_FillValue" in dataset[axis].ncattrs() for axis in axes)
    except OSError:
        return None
    ours = re.fullmatch(r"Computed by rsa-study \S+", said["history"]) and said["title"] == folder.name
    return said["kind"] if ours and not saved_again and said["kind"] in KINDS else None


def _tables(store: Store, folder: Path, kind: str) -> Iterator[Path]:
    """Those that the dataset gives again, byte for byte."""
    from rsa_kernels.pipeline.jobs import netcdf, tables
    from rsa_kernels.studies.registry import KINDS

    with netcdf.reading(folder / "data.nc") as dataset, tempfile.TemporaryDirectory(dir=store.root) as scratch:
        writers = {
            own.name: partial(tables.write_sheet, sheet=own) for own in tables.sheets(dataset, KINDS[kind].TABLES)
        }
        if names := netcdf.search_names(dataset):
            writers["search_value"] = partial(tables.write_search, names=names)
        for name, write in writers.items():
            if is_plain_file(path := folder / "tables" / f"{name}.csv"):
                write(again := Path(scratch, "table.csv"), dataset)
                if checksum(again) == checksum(path):
                    yield path


def _figures(folder: Path, kind: str) -> Iterator[Path]:
    """Those with the name of one of the study's figures, in the very form that we save; and its findings."""
    from rsa_kernels.studies.registry import KINDS

    findings = read_json(folder / FINDINGS) if is_plain_file(folder / FINDINGS) else {}
    if findings.pop("checksum", None) == digest(findings):
        yield folder / FINDINGS
    names, report = (
        {"inputs", "summary", *(own.name for own in KINDS[kind].FIGURES)},
        _content(folder.parent / "report.html"),
    )
    for path in (folder / "figures").glob("*"):
        linked = f'href="{quote(folder.name)}/figures/{quote(path.name)}"'.encode() in report
        in_form = {".png": _is_picture, ".svg": _is_drawing}.get(path.suffix)
        if (path.stem in names or linked) and in_form and in_form(_content(path)):
            yield path


def _is_whole(content: bytes, ending: bytes) -> bool:
    """The first release sealed nothing, so its files can only be asked to end as they did."""
    return content == sealed(content.rpartition(SEAL)[0]) if SEAL in content else content.endswith(ending)


def _is_report(content: bytes) -> bool:
    return b"Made by rsa-study " in content and _is_whole(content, b"</script>\n</body>\n</html>")


def _is_drawing(content: bytes) -> bool:
    head = content[:1000]
    return b"<dc:title>Matplotlib" in head and b"<dc:date>" not in head and _is_whole(content, b"\n</svg>\n")


def _is_picture(content: bytes) -> bool:
    """Editors add chunks of their own to a PNG file."""
    chunks, at = [], 8
    while at < len(content):
        chunks.append(content[at + 4 : at + 8])
        at += 12 + int.from_bytes(content[at : at + 4])
    return at == len(content) and set(chunks) == {b"IHDR", b"pHYs", b"IDAT", b"IEND"}
