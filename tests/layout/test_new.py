import json
import re
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from blocknet.cli.main import run
from blocknet.files import shipped
from blocknet.layout.json_schema import schema_files
from blocknet.layout.load import from_sources, load_layout
from blocknet.layout.starter import SCENARIO_FILE, starter_files

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("posts", [2, 3, 7])
def test_a_new_layout_passes_check_and_works_its_train(tmp_path, posts):
    folder = tmp_path / "my" / "line"
    assert run(["new", str(folder), "--posts", str(posts)]) == 0
    assert len(load_layout(folder).posts) == posts
    assert run(["check", str(folder)]) == 0
    assert run(["run", str(folder / SCENARIO_FILE)]) == 0


def test_three_posts_are_the_shipped_line():
    assert from_sources("new", starter_files(3)).digest == load_layout("line").digest


@pytest.mark.parametrize("file", ["B.toml", "b.TOML", "arrangements"])
def test_nothing_is_overwritten_and_nothing_is_left_half_done(tmp_path, file):
    (tmp_path / file).write_text("mine")
    assert run(["new", str(tmp_path)]) == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(file, "mine")]


@pytest.mark.parametrize("posts", ["1", "-3", "1001", "many"])
def test_a_count_out_of_range_writes_nothing(tmp_path, posts):
    assert run(["new", str(tmp_path / "x"), "--posts", posts]) == 2
    assert not (tmp_path / "x").exists()


def validator(text):
    Draft7Validator.check_schema(json.loads(text))
    return Draft7Validator(json.loads(text))


def test_each_new_file_names_a_schema_that_accepts_it(tmp_path):
    run(["new", str(tmp_path)])
    for path in tmp_path.rglob("*.toml"):
        text = path.read_text("utf-8")
        schema = path.parent / re.match(r"#:schema (\S+)", text)[1]
        assert not list(validator(schema.read_text("utf-8")).iter_errors(tomllib.loads(text)))


def test_the_schemas_accept_every_shipped_file():
    line, post = map(validator, schema_files().values())
    for path in shipped("posts").rglob("*.toml"):
        table = tomllib.loads(path.read_text("utf-8"))
        assert not list((line if path.name == "layout.toml" else post).iter_errors(table)), path


@pytest.mark.parametrize(
    "text", ["titel = 'x'", "fields.a.kind = 'ab'", "track.a.length_m = 1", "use = [{ a = 1 }]"]
)
def test_the_schema_marks_mistakes(text):
    assert not validator(schema_files()["post.schema.json"]).is_valid(tomllib.loads(text))


@pytest.mark.parametrize("file", schema_files())
def test_the_copies_in_docs_are_current(file):
    remedy = "Copy it from a folder that `blocknet new` has written."
    assert (DOCS / file).read_text("utf-8") == schema_files()[file], remedy
