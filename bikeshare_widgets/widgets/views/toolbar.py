"""Pick an example, add or remove a station, and reset."""

import ipywidgets

from ...calibration.examples import EXAMPLES, example
from ...core.network import Network, size_of
from ...pages.layout import free_place, places_of
from ...town import EXAMPLE
from ..editing import add_station, remove_station
from ..parts.controls import row
from ..scene import Scene
from ..state import State
from ..view import View


class Toolbar(View):
    follows = ("network",)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        options = [("Examples…", ""), *((name, name) for name in EXAMPLES)]
        self.examples = ipywidgets.Dropdown(options=options, tooltip="Open an example")
        self._example: Network | None = None
        self.on_edit(self.examples, self._open)
        self.begin(
            [
                row(
                    self.examples,
                    self.button("Add station", self._add),
                    self.button("Remove", self._remove, tooltip="Remove the selected station"),
                    self.button("Reset", state.reset, tooltip="Go back to the network as opened"),
                ),
                self.busy,
                self.notice,
            ]
        )

    def draw(self, scene: Scene) -> None:
        self.drop_work()
        if scene.base.network is not self._example:
            self.examples.value = ""

    def _open(self, name: str) -> None:
        if name == EXAMPLE:  # Its month must first be simulated.
            self.work(f"Opening {name}", lambda _: example(name), self._show, changes_scene=True)
        elif name:
            self._show(example(name))

    def _show(self, network: Network) -> None:
        self._example = network
        self.state.open(network)

    def _add(self) -> None:
        network = self.state.scene.base.network
        place = free_place(places_of(network))
        self.state.edit(add_station(network, place.tolist()), station=len(network.ids))

    def _remove(self) -> str:
        scene = self.state.scene
        self.state.edit(remove_station(scene.base.network, scene.station))
        name = scene.network.names[scene.station]
        return f'Removed "{name}", which leaves {size_of(self.state.scene.network)}.'
