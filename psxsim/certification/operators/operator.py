"""Whoever works the client under test: an adapter, or a person at its screen."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from decimal import Decimal

Instruction = dict[str, object]
Answer = dict[str, object]


class Operator(ABC):
    """Takes a case's instructions for the client, and answers its questions."""

    mode: str
    is_person: bool
    patience_seconds: float  # To act on an instruction in.

    @abstractmethod
    async def tell(self, instruction: Instruction, sentence: str) -> Answer:
        """Whether it was obeyed shows on the wire. A person's answer is empty."""

    @abstractmethod
    async def ask(
        self, question: Instruction, subject: str, keys: Sequence[str]
    ) -> dict[str, Decimal]:
        """What the client believes, under each key."""

    @abstractmethod
    def check(self) -> None:
        """Called while we wait on the wire. Raises if there is no point in waiting."""

    @abstractmethod
    async def stop(self) -> None: ...

    @abstractmethod
    async def kill(self) -> None:
        """End the client with no warning, as a crash would."""

    def begin(self, console_url: str) -> None:  # noqa: B027
        """Before the first case."""

    def inform(self, sentence: str) -> None:  # noqa: B027
        """Something that only a person needs to know."""

    async def await_ready(self) -> None:  # noqa: B027
        """Until an instruction that does not show on the wire has been obeyed."""

    async def wants_retry(self) -> bool:
        return False
