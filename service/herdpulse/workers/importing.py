"""Loads files into a farm. Loading one again, in whole or in part, changes nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from herdpulse.clock import utc_now
from herdpulse.errors import InputError, TooLargeError
from herdpulse.feeds.cows_file import read_cows
from herdpulse.feeds.events_file import read_events
from herdpulse.feeds.hours_file import read_hours
from herdpulse.feeds.options import ReadOptions
from herdpulse.feeds.positions_file import read_positions
from herdpulse.pipeline.barn import Barn
from herdpulse.pipeline.closing import first_open_hour
from herdpulse.pipeline.equipment import is_live
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.placing import place
from herdpulse.pipeline.rejects import Rejects
from herdpulse.pipeline.setup import Survey, diagnose
from herdpulse.pipeline.times import HOUR_S
from herdpulse.store import barns, events, feeds, herd_lists, hours, progress, rejects, tag_hours
from herdpulse.store.database import Database, Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.names import MAX_PER_FARM
from herdpulse.store.rejects import Source
from herdpulse.workers.ingest import Receipt, store_fixes
from herdpulse.workers.settle import OnProgress, settle


@dataclass(slots=True)
class Loaded:
    """How many of each thing ("fixes") a file gave, what it lost, and what the user should know."""

    counts: dict[str, int] = field(default_factory=dict)
    refused: Rejects = field(default_factory=Rejects)
    warnings: list[str] = field(default_factory=list)


class Importer:
    """Loads any number of files, and then settles the farm once. A dry run only reads.

    Each method that takes a path raises `InputError` if the file cannot be used.
    """

    def __init__(
        self, database: Database, farm: Farm, options: ReadOptions, *, dry_run: bool = False
    ) -> None:
        self._database = database
        self._farm = farm
        self._options = replace(options, timezone=farm.settings.timezone)
        self._dry_run = dry_run
        self._open_hour = progress.THE_BEGINNING

    def positions(self, path: Path, on_progress: OnProgress, *, force: bool = False) -> Loaded:
        """Stream fixes into the store, a batch at a time.

        Stored fixes cannot be taken back. So unless `force`, a file whose first batch certainly
        does not fit the barn is refused before any is stored.
        """
        barn, loaded, survey = self._barn(), Loaded(), Survey()
        accepted = ignored = 0
        batches = read_positions(
            path,
            self._options,
            loaded.refused,
            now_s=utc_now().timestamp(),
            progress=on_progress,
            farm=self._farm.name,
        )
        for number, fixes in enumerate(batches):
            if len(fixes.tags) > MAX_PER_FARM:
                raise TooLargeError(
                    f"{path}: over the limit of {MAX_PER_FARM:,} tags: is the tag's column right?"
                )
            survey = survey.including(barn, fixes.x, fixes.y)
            if not (number or force) and (finding := diagnose(barn, survey)) and finding.certain:
                raise InputError(f"{path}: {finding.message}; nothing was stored (see --force)")
            receipt = self._store_fixes(barn, fixes, loaded.refused)
            accepted, ignored = accepted + receipt.accepted, ignored + receipt.ignored
        if not self._dry_run:
            with self._database.begin() as transaction:
                rejects.add(transaction, self._farm, Source.FILE, loaded.refused)
        finding = diagnose(barn, survey)
        if not accepted + ignored:
            raise InputError(f"{path}: {finding.message if finding else 'no fix can be stored'}")
        loaded.counts = {"fixes": accepted} | ({"in ignored areas": ignored} if ignored else {})
        loaded.warnings += [finding.message] if finding else []
        return loaded

    def hours(self, path: Path, on_progress: OnProgress) -> Loaded:
        """Store hours, and the events in the file's 0/1 columns, all or none."""
        loaded, now_s = Loaded(), utc_now().timestamp()
        read = read_hours(path, self._options, loaded.refused, now_s=now_s, progress=on_progress)
        loaded.counts = {"hours": len(read.hours), "events": len(read.events)}
        if not self._dry_run:
            with self._writing(loaded) as transaction:
                put = tag_hours.put if read.of_tags else hours.put_reported
                put(transaction, self._farm, read.hours)
                events.add_all(transaction, self._farm, read.events)
        return loaded

    def events(self, path: Path, _on_progress: OnProgress) -> Loaded:
        """Store the farm's records, all or none."""
        loaded = Loaded()
        read = read_events(path, self._options, loaded.refused)
        loaded.counts = {"events": len(read)}
        if not self._dry_run:
            with self._writing(loaded) as transaction:
                events.add_all(transaction, self._farm, read)
        return loaded

    def cows(self, path: Path, _on_progress: OnProgress) -> Loaded:
        """Store a herd list, all or none."""
        loaded = Loaded()
        read = read_cows(path, self._options, loaded.refused)
        worn = {each.tag for each in read if each.tag}
        loaded.counts = {"cows": len({each.cow for each in read}), "tags": len(worn)}
        with self._database.begin() as transaction:
            loaded.warnings = [
                f"with no from-date, tag {each.tag!r} goes on cow {each.cow!r} for all the past "
                "too, in place of an earlier pairing"
                for each in herd_lists.rewriting(transaction, self._farm, read)
            ]
        if not self._dry_run:
            with self._writing(loaded) as transaction:
                herd_lists.put(transaction, self._farm, read)
        return loaded

    def finish(self, on_progress: OnProgress) -> None:
        """Close the hours of all that was stored, and analyse them.

        An hour that a live feed is still filling stays open.
        """
        if self._dry_run:
            return
        with self._database.begin() as transaction:
            feed = feeds.state(transaction, self._farm)
        open_hour = self._open_hour
        if feed and is_live(feed, utc_now()):
            open_hour = min(open_hour, first_open_hour(feed, None))
        settle(self._database, self._farm, open_hour, on_progress=on_progress)

    def _barn(self) -> Barn:
        with self._database.begin() as transaction:
            barn = barns.find(transaction, self._farm)
        if barn is None:
            name = self._farm.name
            raise InputError(f"farm {name!r} has no barn: herdpulse farm set {name} --barn FILE")
        return barn

    def _store_fixes(self, barn: Barn, fixes: Fixes, refused: Rejects) -> Receipt:
        if self._dry_run:
            placed = place(barn, fixes, refused)
            return Receipt(len(placed.fixes), placed.ignored)
        with self._database.begin() as transaction:
            receipt = store_fixes(
                transaction, self._farm, fixes, refused, utc_now(), from_file=True
            )
        self._open_hour = max(self._open_hour, int(fixes.t.max() // HOUR_S) + 1)
        return receipt

    @contextmanager
    def _writing(self, loaded: Loaded) -> Iterator[Transaction]:
        with self._database.begin() as transaction:
            yield transaction
            rejects.add(transaction, self._farm, Source.FILE, loaded.refused)
