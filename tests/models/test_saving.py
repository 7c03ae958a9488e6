"""`save` and `export` work alike on every model."""

import pytest

import synthdash as sd
from tests.models.small_models import SMALL_MODELS


def names(folder):
    return {path.name for path in folder.iterdir() if not path.name.startswith(".")}


@pytest.mark.parametrize("task", SMALL_MODELS)
def test_both_write_the_same_folder(task, tmp_path):
    model, shares = SMALL_MODELS[task](), []
    assert model.save(tmp_path / "a", shares.append) == model.export(tmp_path / "b")
    assert names(tmp_path / "a") == names(tmp_path / "b") == set(model.files()) and shares
    for name in model.files():
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    model.save(folder=tmp_path / "c", format="xlsx", population=True, overwrite=False)
    assert {name.rpartition(".")[2] for name in names(tmp_path / "c")} == {"xlsx", "json"}


@pytest.mark.parametrize("task", SMALL_MODELS)
def test_an_unknown_keyword_is_refused_before_anything_is_written(task, tmp_path):
    with pytest.raises(TypeError, match='Did you mean "format"'):
        SMALL_MODELS[task]().save(tmp_path / "out", formt="xlsx")
    assert names(tmp_path) == set()


def test_an_enrichment_also_saves_to_one_file(tmp_path):
    model = SMALL_MODELS["enrichment"]()
    (tmp_path / "earlier").touch()
    model.save(file=tmp_path / "homes.csv")
    model.save(tmp_path / "earlier", overwrite=True)
    assert (tmp_path / "homes.csv").read_bytes() == (tmp_path / "earlier").read_bytes() != b""
    with pytest.raises(sd.InputError, match="ending sets the format"):
        model.save(tmp_path / "homes.csv", format="xlsx")
    with pytest.raises(sd.InputError, match="either a file or a folder"):
        model.save()
