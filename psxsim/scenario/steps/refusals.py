"""A step that the venue may refuse, which is then its outcome."""

from http import HTTPStatus

from psxsim.api import ApiError
from psxsim.scenario.language.script import Action
from psxsim.scenario.playing.outcomes import Kind, Outcome
from psxsim.scenario.playing.player import ScriptPlayer


def unless_refused(action: Action, status: int = HTTPStatus.CONFLICT) -> Action:
    async def act(player: ScriptPlayer) -> list[Outcome]:
        try:
            return await action(player)
        except ApiError as error:
            if error.status != status:
                raise
            return [Outcome("", Kind.REFUSED, why=str(error))]

    return act
