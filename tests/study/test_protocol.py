import shutil
from pathlib import Path

import pytest

from acousmatic.errors import Cause, UserError
from acousmatic.files.toml import parse_toml, save_toml
from acousmatic.study.block import PAPERS_BLOCK, Block
from acousmatic.study.feasibility import UnworkableDesign, check_design
from acousmatic.study.folder import Study
from acousmatic.study.length import Workload, session_length
from acousmatic.study.protocol import Protocol
from acousmatic.study.protocol_text import protocol_text
from tests.support.studies import change_protocol, make_study

RELEASED = Path(__file__).parents[1] / "store/format_1/study.toml"
GRID = {"song": ("A", "B", "C"), "speech": ("A", "B", "C"), "drums": ("A", "B")}
WIDTH = Block(
    attribute="width",
    question='Which is "wider"?',
    instructions="Listen to {total} pairs.\n\nTake your time.",
    answer="scale",
    reference="A",
    practice_pairs=2,
    repeats=1,
    identical_pairs=1,
    known_pairs=[{"winner": "A", "loser": "C"}, {"winner": "B", "loser": "C", "material": "song"}],
)
LIKING = Block(attribute="liking", question="Which do you prefer?", pairs_per_listener=5)


@pytest.fixture
def released(tmp_path):
    shutil.copy(RELEASED, tmp_path)
    return Study.open(tmp_path)


def test_a_released_protocol_is_the_papers_one_block(released):
    protocol = released.load_protocol()
    assert (protocol.blocks, protocol.gap_seconds) == ((PAPERS_BLOCK,), 0.25)
    save_toml(released.protocol_path, protocol)
    assert released.protocol_path.read_bytes() == RELEASED.read_bytes()


def test_a_released_protocol_keeps_its_values_and_comments_when_it_is_changed(released):
    text = RELEASED.read_text(encoding="utf-8").replace("ner = 30", "ner = 12 # as agreed")
    released.protocol_path.write_text(text.replace("Which of", "Lequel of"), encoding="utf-8")
    before = released.load_protocol()
    change_protocol(released, replays=4)
    assert released.load_protocol() == before.model_copy(update={"replays": 4})
    general, block = released.protocol_path.read_text(encoding="utf-8").split("[[blocks]]")
    assert "format = 2" in general
    assert "every pair once.\npairs_per_listener = 12 # as agreed" in block
    comments = {line for line in text.splitlines() if line.startswith("#")}
    assert comments <= set((general + block).splitlines())


@pytest.mark.parametrize(
    "text",
    [
        "format = 1",
        "pairs_per_listener = 4\nwords.question = 'Which?'\nwords.agree = 'Yes'",
        "words = {question = 'Which?', agree = 'Yes'}",
        RELEASED.read_text(encoding="utf-8"),
        protocol_text(Protocol()),
        protocol_text(Protocol(blocks=[LIKING, WIDTH])),
    ],
    ids=["bare", "dotted", "inline", "released", "new", "two blocks"],
)
def test_any_protocol_can_be_given_other_blocks(released, text):
    released.protocol_path.write_text(text, encoding="utf-8")
    words = released.load_protocol().words
    for blocks in ([WIDTH], [WIDTH, LIKING], [LIKING, WIDTH], [LIKING]):
        change_protocol(released, blocks=blocks)
        protocol = released.load_protocol()
        assert (list(protocol.blocks), protocol.words) == (blocks, words)


def test_a_study_can_be_made_with_any_protocol(tmp_path):
    protocol = Protocol(blocks=[WIDTH, LIKING], questionnaires=[], questionnaires_before=["saa"])
    assert Study.create(tmp_path, protocol).load_protocol() == protocol


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("\npairs_per_listener = 0", "line 2, pairs_per_listener: .* 1"),
        ("\npairs_per_listener = true", "line 2, pairs_per_listener: .*a number"),
        ("[words]\nquestion = ' '", "line 2, words.question: it is empty"),
        ("pairs_per_listener = 3\n[[blocks]]\nquestion = 'x'", "line 1.*another .heading"),
        ("blocks = []", "blocks: .*at least 1"),
        ("[[blocks]]\nattribute = 'x'", "“question” is missing"),
        ("[[blocks]]\nquestion = 'x'\nscale_labels = ['a']", "line 3.*7 steps"),
        ("[[blocks]]\nquestion = 'x'\ninstructions = '{code}'", "line 3.*{total}"),
        ("[[blocks]]\nquestion = 'x'\nknown_pairs = [{winner='A', loser='A'}]", "two different"),
        ("questionnaires_before = ['msi']", "both before and after"),
    ],
)
def test_a_mistake_is_named_where_the_file_has_it(text, expected):
    with pytest.raises(UserError, match=expected):
        parse_toml(text, Protocol, "study.toml")


@pytest.mark.parametrize(
    ("change", "materials", "key", "cause"),
    [
        ({"attribute": ""}, GRID, "attribute", "Name its attribute"),
        ({"attribute": "Liking "}, GRID, "attribute", "Block 1 has the attribute"),
        ({"reference": "D"}, GRID, "reference", "not among the conditions"),
        ({"reference": "C"}, GRID, "reference", "no sound in “drums”"),
        ({}, {"": ("A", "B")}, "reference", "no two conditions"),
        ({"repeats": 3}, GRID, "repeats", "3 repeats, but a listener hears only 2 pairs"),
        ({"known_pairs": [{"winner": "A", "loser": "D"}]}, GRID, "known_pairs", "no such pair"),
        (
            {"known_pairs": [{"winner": "A", "loser": "C", "material": "drums"}]},
            GRID,
            "known_pairs",
            "in the material “drums”",
        ),
    ],
)
def test_a_design_that_cannot_work_is_refused_with_its_cause(change, materials, key, cause):
    check_design(Protocol(blocks=[LIKING, WIDTH]), GRID)
    with pytest.raises(UnworkableDesign, match=f"Block 2 cannot be run.*{cause}") as refusal:
        check_design(Protocol(blocks=[LIKING, dict(WIDTH) | change]), materials)
    assert (refusal.value.keys, refusal.value.cause) == (("blocks", 1, key), Cause.PROTOCOL)


def test_no_listener_starts_on_a_design_that_cannot_work(tmp_path):
    with pytest.raises(UnworkableDesign, match="S9"):
        make_study(tmp_path, reference="S9").load_snapshot()
    with pytest.raises(UnworkableDesign, match="no pair to play"):
        check_design(Protocol(), {"song": ("A",), "speech": ("B",)})


def test_the_length_counts_every_trial_and_the_reference():
    protocol = Protocol(blocks=[LIKING, WIDTH], break_every=5)
    length = session_length(protocol, GRID, Workload(4, training_seconds=10, questions=2))
    hearing = 5 * (2 * 4 + 1) + 8 * (3 * 4 + 2)
    rest = 180 + 2 * 30 + 10 + 13 * 3 + 2 * 60 + 2 * 10
    assert length == (13, (rest + hearing) / 60, (rest + 2 * hearing) / 60)
    assert length.duration == "10 to 12 minutes"
