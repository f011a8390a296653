"""The `fault` step: `fault TYPE KEY=VALUE... [via PORT]`, or `fault clear [via PORT]`."""

from typing import cast

import msgspec

from gateways.faults import specs
from gateways.parsing.user_input import InputError, quote, read, suggest
from psxsim.scenario.language.script import Action, Script
from psxsim.scenario.language.words import Words
from psxsim.scenario.playing.outcomes import Outcome
from psxsim.scenario.playing.player import ScriptPlayer

_TYPES = {type.replace("_", "-"): type for type in [*specs.TYPES, "clear"]}


def fault(words: Words, script: Script) -> Action:
    type, port = words.choose("a fault", _TYPES), ""
    keys: dict[str, object] = {}
    while words:
        if words.skip("via"):
            port = words.take("a port").upper()
        elif type == "clear":
            words.end()
        else:
            key = words.take("a key")
            words.expect("=")
            value = words.take(f"a value for {key}").lower()
            keys[key] = {"true": True, "false": False}.get(value, value.replace(",", ""))
    if port not in script.ports:
        hint = suggest(port, [name for name in script.ports if name])
        raise InputError(f"no port is named {quote(port)}: {hint}")
    if type == "clear":
        return _call("/v1/faults/clear", port, {})
    spec = _read(type, keys)
    script.faults.append((port, spec))
    return _call("/v1/faults", port, msgspec.to_builtins(spec))


def _read(name: str, keys: dict[str, object]) -> specs.Spec:
    if any(key.lower() in ("port", "type") for key in keys):
        raise InputError("write the type first, and name a port with `via`")
    model = cast(type[specs.Spec], specs.AnySpec)
    spec = read({"port": specs.MOLD, "type": name, **keys}, model)  # Its port is named in play.
    if isinstance(spec, specs.Disconnect | specs.MoldSpec):
        cause = "a scenario's clients stay connected, and read no datagrams"
        raise InputError(f"{cause}: set {name} with `psxsim fault`")
    return spec


def _call(path: str, port: str, body: dict[str, object]) -> Action:
    async def act(player: ScriptPlayer) -> list[Outcome]:
        name = (await player.port(port)).name
        player.faulty_ports.add(name)
        return await player.post(path, body | {"port": name})

    return act
