"""The settings of /learn in its link, which is read and written as on every other page."""

from synthdash.models.learn import LearnModel, last_step
from synthdash.scenario import links, settings


def query(model: LearnModel) -> list[list[str]]:
    """The lesson, and the settings that are not at their defaults.

    >>> query(LearnModel(lesson="pairing", relaxed=["size_a", "size_b"]))
    [['lesson', 'pairing'], ['relaxed', 'size_a'], ['relaxed', 'size_b']]
    """
    values = links.as_query({"lesson": model.lesson, **settings.changed(model, LearnModel())})
    return [[name, word] for name, words in values.items() for word in words]


def follow(model: LearnModel, given: links.Query) -> list[str]:
    """Take on the settings of a link, and give the reasons for those that were left out."""
    wanted = {name: given[name] for name in settings.parameters(model) if name in given}
    if "relaxed" in wanted:  # a link may also join them with commas
        wanted["relaxed"] = [*dict.fromkeys(",".join(wanted["relaxed"]).split(","))]
    step = {"step": wanted.pop("step")} if "step" in wanted else {}
    faults = links.apply_query(model, wanted, lambda _: None)
    # Only the lesson tells how many steps there are.
    usual, model.param.step.bounds = model.param.step.bounds, (0, last_step(model.lesson))
    faults += links.apply_query(model, step, lambda _: None)
    model.param.step.bounds = usual
    return faults
