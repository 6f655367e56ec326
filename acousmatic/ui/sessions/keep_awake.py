"""Holds off the screen saver and sleep, since a listener may touch nothing for minutes."""

from threading import Event, Thread


class KeepAwake:
    """From its making until `release`. A desktop that offers no way to ask is left as it is."""

    def __init__(self) -> None:
        self._released = Event()
        # The desktop may take seconds to answer.
        Thread(target=self._hold, name="keep awake", daemon=True).start()

    def release(self) -> None:
        self._released.set()

    def _hold(self) -> None:
        from wakepy import keep

        with keep.presenting(on_fail="pass"):
            self._released.wait()
