"""Runs a feed handler's certification in this process."""

import contextlib
from unittest import mock

from psxsim.certification import selection
from psxsim.certification.cases import profile
from psxsim.certification.examiner import Choices
from psxsim.certification.market_data.examiner import MarketDataExaminer
from psxsim.certification.reports.model import Report
from psxsim.certification.run import CertificationRun
from psxsim.serving.service import Service


@contextlib.asynccontextmanager
async def one_venue():
    """Meanwhile every run has the first run's venue, since starting one costs more than a case."""
    services = []
    async with contextlib.AsyncExitStack() as exits:

        @contextlib.asynccontextmanager
        async def shared(settings):
            if not services:
                services.append(await exits.enter_async_context(Service(settings)))
            yield services[0]

        with mock.patch("psxsim.certification.market_data.examiner.Service", shared):
            yield


async def examine(handler, *names, profile_name="full", **choices):
    """The results of the cases that were played, by name. With no names, those are all."""
    file = profile.load(profile_name)
    examiner = MarketDataExaminer(Choices("itch", file.profile, **choices))
    report, picked = Report("itch", "driven"), selection.matching(examiner.cases, names)
    selection.fill_in(report, examiner.cases, file)
    chosen = selection.choose(report, examiner.cases, file.profile, picked, set())
    await CertificationRun(examiner, handler, report, None, print).play(chosen)
    return {case.name: case for case in report.cases if case.was_played}


def failures(results):
    return {name: case.failure.message for name, case in results.items() if case.failure}
