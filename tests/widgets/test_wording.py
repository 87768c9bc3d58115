"""The library's own sentences, as the app says them."""

import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.base.errors import for_app
from tests.trip_files import lyft_trips

TOWN = bw.example("busy-station")


def refusal(call, *arguments, **options):
    with pytest.raises(bw.InputError) as refused:
        call(*arguments, **options)
    return refused.value.message


@pytest.mark.parametrize(
    ("say", "foreign"),
    [
        (lambda: refusal(bw.evaluate, TOWN, 12), "raise the limit"),
        (lambda: refusal(bw.calibrate, lyft_trips(), leave_out=["Atlantis"]), "ids are"),
        (lambda: refusal(bw.optimize, TOWN, bounds=(5.1, 5.2), step=1), "bounds"),
        (lambda: bw.optimize(bw.example("edinburgh")).report().parts[1].sentence, "advise"),
        (lambda: bw.optimize(bw.example("popular-destination"), "route").warnings[0], '"route"'),
    ],
)
@pytest.mark.filterwarnings("ignore:Part of this gain")
def test_a_message_names_nothing_that_the_page_lacks(say, foreign):
    message = say()
    assert foreign in message
    assert foreign not in for_app(message)
