"""Choosing the output device and its sample rate."""

from PySide6.QtWidgets import QGroupBox

from acousmatic.audio.playback.choice import (
    Device,
    choose_device,
    device_warnings,
    require_channels,
)
from acousmatic.audio.playback.devices import list_devices
from acousmatic.errors import UserError
from acousmatic.ui.audio.settings import BoothSettings
from acousmatic.ui.fields import choice_field
from acousmatic.ui.jobs import Job
from acousmatic.ui.widgets import Notice, button, column, row

_RATES = (44100, 48000, 88200, 96000, 192000)


class DevicePanel(QGroupBox):
    def __init__(self, settings: BoothSettings) -> None:
        super().__init__("1. Device")
        self.problem: str | None = None
        self._settings = settings
        self._devices: list[Device] | None = None
        self._scan_error: str | None = None
        self._scan: Job | None = None

        self._device = choice_field("Output device", {}, shrink_to=0)
        self._device.activated.connect(lambda: settings.change(device=self._device.currentData()))
        self._rate = choice_field("Sample rate", {}, shrink_to=None)
        self._rate.activated.connect(lambda: settings.change(rate=self._rate.currentData()))
        self._rescan = button("Rescan", self.rescan)
        self._status = Notice()

        self.setLayout(column(row((self._device, 1), self._rate, self._rescan), self._status))
        settings.changed.connect(self._show)
        self._show()

    @property
    def scanning(self) -> bool:
        return self._scan is not None and self._scan.running

    def rescan(self) -> None:
        if self.scanning:
            return
        self._settings.workspace.playback.release()
        self._devices, self._scan_error = None, None
        self._scan = Job(lambda progress: list_devices())
        self._scan.finished.connect(self._scanned)
        self._scan.start()
        self._settings.changed.emit()

    def shutdown(self) -> None:
        if self._scan:
            self._scan.cancel()

    def _scanned(self) -> None:
        assert self._scan
        self._devices, self._scan_error = self._scan.result or [], self._scan.error
        self._settings.changed.emit()

    def _show(self) -> None:
        booth = self._settings.booth
        self.problem, chosen = self._scan_error, None
        if self._devices is not None and not self.problem:
            try:
                chosen = choose_device(self._devices, booth.device)
                require_channels(chosen, booth)
            except UserError as error:
                self.problem = str(error)
        warnings = device_warnings(chosen, booth) if chosen else []
        self._status.say(self.problem or "\n".join(warnings), "warning")
        self._list_devices(chosen)

        self._rate.clear()
        self._rate.addItem("Automatic rate", None)
        for rate in sorted({*_RATES, booth.rate or _RATES[0]}):
            self._rate.addItem(f"{rate} Hz", rate)
        self._rate.setCurrentIndex(max(self._rate.findData(booth.rate), 0))
        self._rescan.setText("Scanning…" if self.scanning else "Rescan")

    def _list_devices(self, chosen: Device | None) -> None:
        wanted, devices = self._settings.booth.device, self._devices or []
        default = next((f": {device.name.label}" for device in devices if device.is_default), "")
        self._device.clear()
        self._device.addItem(f"System default{default}", None)
        for device in devices:
            self._device.addItem(str(device), device.name)
        if wanted and chosen:
            self._device.setCurrentIndex(1 + devices.index(chosen))
        elif wanted:
            missing = "" if self._devices is None else ": not connected"
            self._device.addItem(f"{wanted}{missing}", wanted)
            self._device.setCurrentIndex(self._device.count() - 1)
