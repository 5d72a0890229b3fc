"""What a run has recorded."""

from __future__ import annotations

import html
from pathlib import Path

from ._values import Array

History = tuple[Array, list[tuple[str, Array]], list[tuple[str, Array]]]


class Run:
    """The histories of one call of `Simulation.run`. In a notebook it shows the player.

    Attributes:
        time: the time of each recorded step, the first being the start.
        sensors: for each sensor, an array with a row for each of those times.
        energy: `kinetic`, `potential` and `total` at those times, and with the ledger also
            `dissipated`, `supplied` and `residual`.
        out: the folder that was written, if any.
    """

    def __init__(self, history: History, out: Path | None) -> None:
        self.time, sensors, energy = history
        self.sensors = {name: values.reshape(len(self.time), -1) for name, values in sensors}
        self.energy = dict(energy)
        self.out = out
        self._page: str | None = None

    def _player(self) -> str | None:
        return (self.out / "index.html").read_text(encoding="utf-8") if self.out else self._page

    def _detached(self) -> Run:
        """The run with its player in memory, so that its folder can go."""
        self._page, self.out = self._player(), None
        return self

    def _repr_html_(self) -> str | None:
        page = self._player()
        return page and f'<iframe srcdoc="{html.escape(page)}" style="width:100%;height:640px;border:0"></iframe>'

    def __repr__(self) -> str:
        return f"<mech.Run of {len(self.time)} records, to t = {self.time[-1]}>"
