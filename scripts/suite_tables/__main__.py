"""Take the results of `stopelab verify` in any folders given into the record, and write every table from the record."""

import sys

import stopelab

from . import pages, record

if __name__ == "__main__":
    rows = record.read()
    for folder in sys.argv[1:]:
        rows = record.updated(rows, stopelab.load_result(folder).summary["verify"])
    record.write(rows)
    for page in pages.PAGES:
        page.write_text(pages.with_tables(page.read_text(encoding="utf-8"), rows), encoding="utf-8")
