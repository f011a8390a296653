"""What a run asks of whatever examines one kind of client, such as an order entry client."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass
from pathlib import Path

from gateways.console.state import Console
from psxsim.certification.cases.case import Case
from psxsim.certification.cases.profile import Profile
from psxsim.certification.operators.operator import Operator
from psxsim.certification.reports.model import Attempt


@dataclass(frozen=True)
class Choices:
    """The options of `psxsim certify` that say what to examine, and how."""

    protocol: str
    profile: Profile
    is_guided: bool = False
    config: Path | None = None
    login: str = ""
    symbol: str = ""
    rules: str | None = None
    case_files: Sequence[Path] = ()
    timeout_seconds: float = 10
    seed: int = 1
    explore_steps: int = 0
    folder: Path | None = None  # The report's.
    resume: bool = False


class Examiner(ABC):
    """Is made from `Choices`, which raises InputError, and plays cases while it is `opened`."""

    cases: Sequence[Case]
    edition: str
    password: str  # The client's, which no report may show.
    facts: dict[str, str]  # For the heading of the report.
    not_tested: list[str]  # Sentences, on what no case of this run can show.

    # These are set while it is opened.
    url: str
    console: Console
    has_taken_part = False  # The client has done something right in this run.

    @abstractmethod
    def opened(self, operator: Operator) -> AbstractAsyncContextManager[None]:
        """Runs a private venue meanwhile."""

    @abstractmethod
    async def attempt(self, case: Case, attempt: Attempt) -> None:
        """Plays one of `cases`, and writes the attempt's checks and transcript.

        Raises one of `endings` unless it passes. A `Failed` is then complete, with its step, and
        all is ready for the next case whatever the client had come to believe.
        """
