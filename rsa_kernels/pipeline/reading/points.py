"""A study's points: the setting that each listed key names, its values, and the settings at any one point."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rsa_kernels.errors import InputError, SettingError
from rsa_kernels.pipeline.reading.axes import Axis, Column, are_numbers, coordinate, coordinate_with_gaps
from rsa_kernels.pipeline.reading.document import KeyPath
from rsa_kernels.pipeline.reading.listing import BLANK, Listing, Place
from rsa_kernels.pipeline.reading.targets import Target, find_target
from rsa_kernels.pipeline.reading.validation import ABSENT, Files, Problems, validate, value_at, with_values
from rsa_kernels.studies.base import Study
from rsa_kernels.studies.registry import KINDS
from rsa_kernels.studies.settings.solved import Models

MAX_POINTS = 20_000_000
#: Files, text and lists are validated value by value, so they have a lower limit.
MAX_LISTED_VALUES = 20_000


class Points:
    def __init__(self, data: dict[str, Any], listings: list[Listing], files: Files, models: Models) -> None:
        self._data, self._files, self._models = data, files, models
        self._listing: dict[str, Listing] = {}
        self._written: dict[str, list[Any]] = {}
        self._dumps: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
        self.targets: dict[str, Target] = {}
        for listing in listings:
            for key in listing.keys:
                if self._listing.setdefault(key, listing) is not listing:
                    raise listing.error(key, None, "another axis varies the same setting. Keep one.")
        _check_size(listings)
        kind = KINDS[data["kind"]]
        # Whole groups and their types come first, since they decide which other settings exist.
        for key in sorted(self._listing, key=lambda key: (key not in kind.model_fields, not key.endswith("type"))):
            listing = self._listing[key]
            try:
                target = find_target(key, kind, self._point(listing.example(key)))
                if target.path in (other.path for other in self.targets.values()):
                    raise InputError("another axis varies the same setting. Keep one.")
                self._written[key] = listing.values(key, target)
            except InputError as error:
                self._raise_if_types_are_wrong()
                raise listing.error(key, None, str(error), getattr(error, "path", ())) from None
            self.targets[key] = target
        _check_size(listings)

    def axis(self, listing: Listing) -> Axis:
        columns = [self._column(key) for key in listing.keys]
        return Axis(listing.name, columns, listing.labels(columns))

    def settings(self, place: Place) -> Study:
        with self.blamed(place):
            return validate(self._point(place), self._files, self._models)

    @contextmanager
    def blamed(self, place: Place) -> Iterator[None]:
        """Move errors in a setting that an axis supplies to that axis, and name the point of any other."""

        def moved(error: InputError) -> SettingError:
            path: KeyPath = getattr(error, "path", ())
            for key, target in sorted(self.targets.items(), key=lambda item: -len(item[1].path)):
                if path[: len(target.path)] == target.path:
                    return self._listing[key].error(key, self._index(key, place), str(error), path[len(target.path) :])
            named = place or {key: 0 for key in self.targets if len(self._listing[key].place(key, 0)) > 1}
            where = (self._listing[key].where(key, at, self._written[key][at]) for key, at in named.items())
            return SettingError(path, str(error) + "".join(f" (At {text}.)" for text in dict.fromkeys(where)))

        try:
            yield
        except InputError as error:
            raise Problems([moved(own) for own in getattr(error, "errors", [error])]) from None

    def _index(self, key: str, place: Place) -> int:
        return place[key] if key in place else self._listing[key].first(key)

    def _point(self, place: Place) -> dict[str, Any]:
        values = ((target.path, self._written[key][self._index(key, place)]) for key, target in self.targets.items())
        return with_values(self._data, ((path, value) for path, value in values if value is not BLANK))

    def _raise_if_types_are_wrong(self) -> None:
        """An axis that matches nothing may only be the echo of a mistyped or missing structure or motion."""
        try:
            self.settings({})
        except SettingError as error:
            for own in getattr(error, "errors", ()):
                mistyped = own.path[-1:] == ("type",) and not any(key.endswith("type") for key in self._pending())
                if mistyped or (own.path in (("structure",), ("motion",)) and own.path[0] not in self._listing):
                    raise own from None

    def _pending(self) -> set[str]:
        return self._listing.keys() - self.targets.keys()

    def _column(self, key: str) -> Column:
        listing, target, written = self._listing[key], self.targets[key], self._written[key]
        if target.reader and (target.plain or not listing.STRICT) and _are_plain(written, target):
            values = names = self._read(key)
        else:
            # Draws repeat the very same objects, and each is validated once.
            first: dict[int, int] = {}
            places = [
                listing.place(key, first.setdefault(id(v), i) if not listing.STRICT else i)
                for i, v in enumerate(written)
            ]
            if len(first or written) > MAX_LISTED_VALUES:
                raise listing.error(
                    key, None, f"it has more than {MAX_LISTED_VALUES:,} values, the limit for this setting."
                )
            values, names = (
                [value_at(self._dumped(place)[which], target.path) for place in places] for which in (0, 1)
            )
        plain = names is values and are_numbers(values)
        labelled = coordinate if listing.name == key else coordinate_with_gaps  # A dimension's labels have no gaps.
        labels = values if plain else labelled([None if name == ABSENT else name for name in names])
        return Column(key, target.path, values, labels, target.unit)

    def _read(self, key: str) -> list[Any]:
        reader, values = self.targets[key].reader, []
        assert reader is not None
        known: dict[int, Any] = {}
        for index, value in enumerate(self._written[key]):
            try:
                values.append(
                    known[id(value)] if id(value) in known else known.setdefault(id(value), reader.read(value))
                )
            except InputError as error:
                raise self._listing[key].error(key, index, str(error)) from None
        return values

    def _dumped(self, place: Place) -> list[dict[str, Any]]:
        """A point's validated settings, with files by their digests and by their names."""
        if (name := tuple(place.items())) not in self._dumps:
            settings = self.settings(place)
            self._dumps[name] = [settings.model_dump(mode="json", context={"names": names}) for names in (False, True)]
        return self._dumps[name]


def _are_plain(written: list[Any], target: Target) -> bool:
    """Whether the reader of one number can take all these, without the settings around them."""
    return set(map(type, written)) <= (
        {int, float, str} if target.plain and hasattr(target.reader, "least") else {int, float}
    )


def _check_size(listings: list[Listing]) -> None:
    if (points := math.prod(listing.count for listing in listings)) > MAX_POINTS:
        raise SettingError(
            listings[-1].path_to("")[:1],
            f"it has {points:,} points, past the limit of {MAX_POINTS:,}. Coarsen it, or split the study.",
        )
