"""Each night's outlook, kept as a record beside the plans."""

import json
from datetime import date, datetime
from pathlib import Path

from wardpipe.nightly.copies import files_in
from wardpipe.reports.outlook_page import write_outlook
from wardpipe.reports.outlook_words import OutlookResult
from wardpipe.run.folders import PUBLISHED_MARK
from wardpipe.run.publications import last_publication, next_folder
from wardpipe.store.atomic import draft_folder, move_folder
from wardpipe.store.fingerprints import digest


def publish_outlook(
    result: OutlookResult, origin: date, within: Path, now: datetime
) -> Path | None:
    """Its folder, or None if it says the same as the last one. The caller holds the desk's lock."""
    with draft_folder(within) as draft:
        write_outlook(result, draft)
        fingerprint = digest(*(file.read_bytes() for file in files_in(draft)))
        last = last_publication(within)
        if last is not None and last.mark.get("fingerprint") == fingerprint:
            return None
        mark = {"origin": str(origin), "fingerprint": fingerprint, "headline": result.headline}
        mark["published_at"] = now.isoformat(timespec="seconds")
        (draft / PUBLISHED_MARK).write_text(json.dumps(mark, indent=2))
        move_folder(draft, target := next_folder(within, origin))
    return target
