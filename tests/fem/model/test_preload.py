import pytest
from support import block

import fem
from fem.model.tables.cables import Cable

STRUT = dict(line=[[1, 9], [9, 9]], young=2e8, area=0.01, free_length=8, head="ground", tail="fixed")


def test_the_jacking_force_is_positive_in_tension():
    assert Cable(**STRUT, preload="1 MN").jacking_force == pytest.approx(-1000)
    assert Cable(**STRUT, pretension=300).jacking_force == 300


@pytest.mark.parametrize(
    ("keys", "key", "message"),
    [
        (dict(pretension=-100), "pretension", "positive `preload`"),
        (dict(pretension="-100 kN"), "pretension", "positive `preload`"),
        (dict(preload=-100), "preload", "give `pretension`"),
        (dict(preload="100 m"), "preload", "wrong kind of unit"),
        (dict(preload=100, pretension=50), "preload", "not both"),
        (dict(preload=100, tension_only=True), "preload", "no compression"),
        (dict(preload=100, capacity=99), "preload", "above the capacity"),
        (dict(preload=100, head=None), "preload", "free_length and head"),
        (dict(preload=100, free_length=0), "preload", "free_length and head"),
    ],
)
def test_a_jack_that_cannot_work_is_refused(keys, key, message):
    with pytest.raises(fem.InputError, match=message) as caught:
        block(cables=dict(strut=STRUT | keys))
    assert caught.value.key == f"cables.strut.{key}"
