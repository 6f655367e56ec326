import shutil
from pathlib import Path

import pytest
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QListWidget, QPushButton

from acousmatic.study.block import PAPERS_BLOCK, Block, materials_of
from acousmatic.study.length import Workload, session_length
from acousmatic.ui.editor.form_page import TextBox
from tests.support.editor import open_tab
from tests.support.sounds import write_short_stimuli
from tests.support.studies import change_protocol, run_listener
from tests.support.ui import find, unnamed_controls, visible_text, when_dialog_opens

RELEASED = Path(__file__).parents[1] / "store" / "format_1" / "study.toml"


@pytest.fixture
def study(workspace):
    return workspace.study


@pytest.fixture
def editor(qtbot, workspace):
    return open_tab(qtbot, workspace)


def add_block(editor, attribute, first=None):
    def fill_in(dialog):
        find(dialog, "Question").setPlainText(f"Which has more {attribute}?")
        assert not find(dialog, "Add").isEnabled()
        find(dialog, "Attribute").setText(attribute)
        if first:
            assert not find(dialog, "Add").isEnabled()
            find(dialog, "Attribute of block 1").setText(first)
        find(dialog, "Add").click()

    when_dialog_opens(fill_in)
    find(editor, "Add a block").click()


def attributes(study):
    return [block.attribute for block in study.load_protocol().blocks]


def pages(editor):
    contents = find(editor, "Parts of the study")
    items = map(contents.item, range(contents.count()))
    return {item.text().strip() for item in items if not item.isHidden()}


def test_the_default_study_shows_only_what_it_uses(editor):
    kinds = (QAbstractSpinBox, QComboBox, TextBox, QPushButton)
    shown = [c for kind in kinds for c in editor.findChildren(kind) if c.isVisibleTo(editor)]
    assert {each.accessibleName() for each in shown} == {
        *("Question", "Answer", "Pairs per listener", "More options", "Add a block"),
        *("Choice of pairs", "Replays", "Gap", "Break after", "Ask earlier", "Ask later"),
        *("Listener's screen", "New questionnaire"),
    }
    before = pages(editor)
    find(editor, "Answer").setCurrentIndex(1)
    assert pages(editor) - before == {"Ties, scales and references"}
    assert find(editor, "Button for neither").isVisible()


@pytest.mark.slow
def test_every_setting_of_a_block_can_be_made_and_then_run(editor, workspace, study):
    write_short_stimuli(study.folder, 4, 0.15, 1, "mono", ("song", "speech"))
    workspace.stimuli_changed.emit()
    add_block(editor, "likeness", first="motion")
    find(editor, "Order of blocks").setCurrentText("Counterbalanced")
    find(editor, "Answer").setCurrentIndex(1)
    find(editor, "Button for neither").setPlainText("Egal")
    find(editor, "Answer").setCurrentIndex(2)
    find(editor, "Step +3, for the second").setPlainText("B, viel")
    find(editor, "Instructions").setPlainText("Now {total} more.")
    find(editor, "Reference").setCurrentText("S2")
    find(editor, "Hidden reference").click()
    numbers = {"Pairs per listener": 5, "Practice pairs": 1, "Repeats": 2, "Identical pairs": 3}
    for name, number in numbers.items():
        find(editor, name).setValue(number)
    for loser, material in (("S3", "Any material"), ("S4", "speech")):
        find(editor, "Right answer").setCurrentText("S1")
        find(editor, "Wrong answer").setCurrentText(loser)
        find(editor, "Material of the catch trial").setCurrentText(material)
        find(editor, "Add the catch trial").click()
        editor.shutdown()
    find(editor, "Catch trials with a known answer").setCurrentRow(0)
    find(editor, "Remove the catch trial").click()
    editor.shutdown()

    protocol = study.load_protocol()
    assert protocol.block_order == "counterbalanced"
    assert protocol.blocks[0] == PAPERS_BLOCK.model_copy(update={"attribute": "motion"})
    assert protocol.blocks[1] == Block(
        attribute="likeness",
        question="Which has more likeness?",
        instructions="Now {total} more.",
        pairs_per_listener=5,
        answer="scale",
        tie_label="Egal",
        scale_labels=(*PAPERS_BLOCK.scale_labels[:6], "B, viel"),
        reference="S2",
        hidden_reference=True,
        practice_pairs=1,
        repeats=2,
        identical_pairs=3,
        known_pairs=[{"winner": "S1", "loser": "S4", "material": "speech"}],
    )
    assert all(value != getattr(PAPERS_BLOCK, key) for key, value in protocol.blocks[1])
    length = session_length(protocol, materials_of(study.load_snapshot().test), Workload.of(study))
    assert f"24 trials, which with everything else will take {length.duration}" in visible_text(
        editor
    )
    assert not unnamed_controls(editor)
    assert run_listener(study) == "L001"


@pytest.mark.slow
@pytest.mark.parametrize("released", [False, True])
def test_blocks_are_copied_moved_and_removed_with_their_comments(
    qtbot, workspace, study, message_boxes, released
):
    if released:
        shutil.copy(RELEASED, study.protocol_path)
    text = study.protocol_path.read_text("utf-8").replace("ner = 30", "ner = 4  # as piloted")
    study.protocol_path.write_text(text.rstrip(), "utf-8")
    before = study.load_protocol()
    editor = open_tab(qtbot, workspace)
    add_block(editor, "width", first="motion")
    find(editor, "Blocks", QListWidget).setCurrentRow(0)
    find(editor, "Right answer").setCurrentText("S1")
    find(editor, "Wrong answer").setCurrentText("S2")
    find(editor, "Add the catch trial").click()
    find(editor, "Copy").click()
    assert attributes(study) == ["motion", "motion 2", "width"]
    find(editor, "Move down").click()
    assert find(editor, "Attribute").text() == "motion 2"
    find(editor, "Repeats").setValue(1)
    find(editor, "Blocks", QListWidget).setCurrentRow(1)
    find(editor, "Move up").click()
    assert attributes(study) == ["width", "motion", "motion 2"]
    find(editor, "Blocks", QListWidget).setCurrentRow(1)
    message_boxes.press = ["Remove"]
    find(editor, "Remove").click()

    after = study.load_protocol()
    assert [
        (each.attribute, each.pairs_per_listener, each.repeats, len(each.known_pairs))
        for each in after.blocks
    ] == [("width", 30, 0, 0), ("motion 2", 4, 1, 1)]
    assert after.model_copy(update={"blocks": before.blocks}) == before
    kept = study.protocol_path.read_text("utf-8").splitlines()
    assert {line for line in text.splitlines() if "#" in line} <= set(kept)


def test_a_design_that_cannot_work_is_refused_until_it_can(editor, workspace, study):
    change_protocol(study, pairs_per_listener=2)
    find(editor, "More options").click()
    find(editor, "Repeats").setValue(3)
    find(editor, "Replays").setValue(5)
    editor.shutdown()
    assert (study.load_protocol().blocks[0].repeats, study.load_protocol().replays) == (0, 5)
    assert "3 repeats, but a listener hears only 2 pairs" in visible_text(editor)
    assert workspace.unsaved_pages == {"Procedure"}
    find(editor, "Pairs per listener").setValue(3)
    editor.shutdown()
    assert study.load_protocol().blocks[0].repeats == 3
    assert "Not saved" not in visible_text(editor)


def test_two_blocks_cannot_be_given_one_attribute(editor, study):
    add_block(editor, "width", first="motion")
    find(editor, "Attribute").setText("Motion")
    editor.shutdown()
    assert "their answers would be mixed" in visible_text(editor)
    assert attributes(study) == ["motion", "width"]


def test_a_design_that_new_sounds_have_broken_is_named_and_can_be_mended(editor, workspace, study):
    change_protocol(study, reference="S4", known_pairs=[{"winner": "S4", "loser": "S1"}])
    write_short_stimuli(study.folder, 3, 0.15, 1, "mono", ("",))
    find(editor, "Try again").click()
    assert "Its reference “S4” is not among the conditions" in visible_text(editor)
    find(editor, "Reference").setCurrentText("S1")
    assert "A catch trial sets “S4” against “S1”" in visible_text(editor)
    find(editor, "Catch trials with a known answer").setCurrentRow(0)
    find(editor, "Remove the catch trial").click()
    editor.shutdown()
    assert "cannot be run" not in visible_text(editor)
    assert study.load_snapshot().protocol.blocks[0].reference == "S1"
