"""Sums up the jobs of scripts/test: tally.py REPORTS JOB...

A job with a JUnit report counts each test in it. Any other job counts as one test.
"""

import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

LOG_LINES_SHOWN = 200


def skip_reason(case: ElementTree.Element, skipped: ElementTree.Element) -> str:
    """pytest gives the reason as a message; a Meson test prints it last."""
    output = case.findtext("system-out", "") + "\n" + case.findtext("system-err", "")
    return skipped.get("message") or output.strip().rpartition("\n")[2] or "no reason given"


def count_report(job: str, report: Path) -> Counter[str]:
    counts: Counter[str] = Counter()
    for case in ElementTree.parse(report).iter("testcase"):
        skipped = case.find("skipped")
        if case.find("failure") is not None or case.find("error") is not None:
            counts["failed"] += 1
            print(f"FAILED  {job}: {case.get('name')}")
        elif skipped is not None:
            counts["skipped"] += 1
            print(f"skipped {job}: {case.get('name')}: {skip_reason(case, skipped)}")
        else:
            counts["passed"] += 1
    return counts


def succeeded(reports: Path, job: str) -> bool:
    status = reports / f"{job}.status"
    return status.exists() and status.read_text().strip() == "0"


def count_job(reports: Path, job: str) -> Counter[str]:
    report = reports / f"{job}.xml"
    counts = count_report(job, report) if report.exists() else Counter(passed=1)
    if not counts["failed"] and not (counts.total() and succeeded(reports, job)):
        print(f"FAILED  {job}: see {reports / job}.log")
        return counts + Counter(failed=1) if report.exists() else Counter(failed=1)
    return counts


def main() -> int:
    reports, jobs = Path(sys.argv[1]), sys.argv[2:]
    for job in jobs:
        log = reports / f"{job}.log"
        if not succeeded(reports, job) and log.exists():
            lines = log.read_text(errors="replace").splitlines()[-LOG_LINES_SHOWN:]
            print(f"\n==== The end of {log}", *lines, "====", sep="\n")
    total = sum((count_job(reports, job) for job in jobs), Counter[str]())
    if total["skipped"]:
        print(f"{total['skipped']} skipped")
    print(f"{total['passed']} passed, {total['failed']} failed")
    return 1 if total["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
