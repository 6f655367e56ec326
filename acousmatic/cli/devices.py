"""`acousmatic devices`."""

import json
import sys
from typing import Annotated

import typer


def devices(
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
) -> None:
    """List the audio output devices."""
    from acousmatic.audio.playback.choice import NO_DEVICE
    from acousmatic.audio.playback.devices import list_devices

    found = list_devices()
    if as_json:
        entries = [
            device.name.model_dump()
            | {"channels": device.channels, "rate": device.rate, "default": device.is_default}
            | {"real_channels": device.real_channels, "running_rate": device.running_rate}
            for device in found
        ]
        print(json.dumps({"devices": entries}, indent=2))
    else:
        for device in found:
            print(f"{device}, default" if device.is_default else device)
    if not found:
        print(NO_DEVICE, file=sys.stderr)
