"""Which cases a run plays, and the report that it begins with."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

import msgspec

from gateways.parsing.user_input import InputError, quote, suggest
from psxsim.certification.cases.case import Case
from psxsim.certification.cases.profile import Profile, ProfileFile, checksum
from psxsim.certification.reports.model import Attempt, CaseResult, Report, Verdict, now
from psxsim.certification.reports.writers import JSON_NAME

MAX_REPORT_BYTES = 512 * 1024 * 1024
_PROFILE_CHECKSUM = "Profile SHA-256"
_SAME_ON_RESUMING = (
    *("protocol", "mode", "rules", "firm"),
    *("client_version", "psxsim_version", "driver", "build"),
)


def lacking(case: Case, profile: Profile) -> list[str]:
    is_too_large = case.most_shares > profile.max_shares
    size = [f"orders of over {profile.max_shares:,} shares"] if is_too_large else []
    return sorted(case.needs - set(profile.supports)) + size


def is_mandatory(case: Case, profile: Profile) -> bool:
    return not case.unverified and not lacking(case, profile)


def matching(cases: Sequence[Case], patterns: Sequence[str]) -> set[str]:
    """By name or by group. Raises InputError for a pattern that fits none."""
    names: set[str] = set()
    for pattern in (part.strip().lower() for each in patterns for part in each.split(",")):
        found = {
            c.name for c in cases if fnmatchcase(c.name.lower(), pattern) or c.group == pattern
        }
        if not found:
            hint = suggest(pattern, [case.name for case in cases])
            raise InputError(f"no case for this protocol is named {quote(pattern)}: {hint}")
        names |= found
    return names


def fill_in(report: Report, cases: Sequence[Case], file: ProfileFile) -> None:
    supports = ", ".join(file.profile.supports) or "limit orders and cancels only"
    report.facts |= {
        "Profile": f"{file.name}: {supports}",
        _PROFILE_CHECKSUM: file.checksum,
        "Cases SHA-256": checksum("".join(f"{case.checksum}\n" for case in cases)),
    }
    report.cases = [
        CaseResult(
            *(case.name, case.title, is_mandatory(case, file.profile), case.group, case.clause),
            *(case.unverified, case.checksum),
        )
        for case in cases
    ]


def take_over(report: Report, folder: Path | None, resume: bool) -> None:
    """Deal with the report that the folder holds already, if any. Raises InputError."""
    earlier = _earlier_report(folder) if folder else None
    if resume and earlier:
        _carry_on(report, earlier)
    elif resume:
        raise InputError("--resume needs the --report folder of an earlier run")
    elif earlier and earlier.mode == "guided" and any(case.was_played for case in earlier.cases):
        raise InputError(f"{folder} holds a person's work: add --resume, or name another folder")


def _earlier_report(folder: Path) -> Report | None:
    path = folder / JSON_NAME
    try:
        if path.stat().st_size > MAX_REPORT_BYTES:
            raise InputError(f"{path} is larger than {MAX_REPORT_BYTES >> 20} MB")
        return msgspec.json.decode(path.read_bytes().removeprefix(b"\xef\xbb\xbf"), type=Report)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValueError, msgspec.DecodeError, RecursionError):
        raise InputError(f"{path} is not a report of ours: name another folder") from None


def _carry_on(report: Report, earlier: Report) -> None:
    """Keep the earlier attempts. They are evidence only of the same client in the same test."""
    for name in ("firm", "client_version", "tester"):
        setattr(report, name, getattr(report, name) or getattr(earlier, name))
    for name in _SAME_ON_RESUMING:
        if (was := getattr(earlier, name)) != getattr(report, name):
            what = "edition" if name == "rules" else name.replace("_", " ")
            raise InputError(f"cannot resume: that run's {what} was {quote(was)}")
    if earlier.facts.get(_PROFILE_CHECKSUM) != report.facts[_PROFILE_CHECKSUM]:
        raise InputError("cannot resume: that run had another profile")
    if report.tester not in earlier.tester:
        report.tester = ", ".join(filter(None, (earlier.tester, report.tester)))
    elif earlier.tester:
        report.tester = earlier.tester
    report.started, report.finished = earlier.started, earlier.finished
    report.facts["Resumed"] = f"{earlier.facts.get('Resumed', '')} {now()}".strip()
    before = {(result.name, result.checksum): result for result in earlier.cases}
    for result in report.cases:
        for attempt in before.get((result.name, result.checksum), result).attempts[:]:
            result.add(attempt)


def choose(
    report: Report, cases: Sequence[Case], profile: Profile, picked: set[str], skipped: set[str]
) -> list[Case]:
    """The cases to play. The report gets the reason for each that is left out."""
    chosen = []
    for case, result in zip(cases, report.cases, strict=True):
        if case.name in skipped:
            reason = "--skip names it"
        elif case.name in picked and not (report.subset and lacking(case, profile)):
            reason = ""
        elif result.verdict is Verdict.PASSED or (picked and result.attempts):
            continue
        elif missing := lacking(case, profile):
            reason = f"the profile leaves out {', '.join(missing)}"
        else:
            reason = f"{'--subset' if report.subset else '--case'} names others" if picked else ""
        if not reason:
            chosen.append(case)
        elif not result.attempts or result.attempts[-1].reason != reason:
            result.add(Attempt(Verdict.SKIPPED, reason=reason))
    return chosen


def note_what_is_left_out(report: Report, chosen: Sequence[Case]) -> None:
    """Add to `not_tested` the cases that no attempt has played, and that this run will not."""
    to_play = {case.name for case in chosen}
    by_reason: dict[str, list[str]] = {}
    for result in report.cases:
        if result.name not in to_play and not result.was_played:
            by_reason.setdefault(result.attempts[-1].reason, []).append(result.name)
    report.not_tested[:0] = [
        f"Left out, since {reason}: {', '.join(names)}." for reason, names in by_reason.items()
    ]
