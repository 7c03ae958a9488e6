"""A model refuses a name that is not one of its parameters."""

import copy

import param
import pytest

import synthdash as sd


def test_an_unknown_attribute_is_refused_with_the_right_name():
    model = sd.PairingModel.example()
    with pytest.raises(AttributeError, match=r'"sample_pct"\. Did you mean "sample_percent"'):
        model.sample_pct = 20
    assert not hasattr(model, "sample_pct")


def test_an_unknown_keyword_is_refused_with_the_right_name():
    with pytest.raises(TypeError, match='Did you mean "solver"'):
        sd.PairingModel.example(Solvr="squares")


def test_a_name_like_no_other_is_told_the_parameters():
    with pytest.raises(sd.InputError, match='Its parameters are "lesson", "step"'):
        sd.LearnModel().colour = "red"


def test_properties_private_attributes_and_copies_work():
    model = sd.PairingModel.example()
    model.relaxations = [2] * 7
    model._mine = 1
    assert (copy.copy(model).relax_pairing, model._mine) == (2, 1)


def test_a_subclass_keeps_its_own_attributes():
    class Mine(sd.LearnModel):
        colour = param.String("red")

        def __init__(self, **params):
            super().__init__(**params)
            self.steps = []

    model = Mine(colour="blue")
    model.author = "me"
    assert (model.steps, model.author, repr(model)) == ([], "me", "Mine(colour='blue')")
