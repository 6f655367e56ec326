"""The columns of each exported table, in order, with their meaning. They are never renamed."""

from acousmatic.tables.own_export import IDENTIFIER, MARK

_LISTENER = {"listener": "The listener's code."}
_INCLUDED = {
    "included": "Whether the study's analysis uses this listener: yes, no, or undecided if "
    "listeners heard different sounds and nobody has said which to pool."
}
_IDENTIFIER = {
    IDENTIFIER: "Stays with the listener in every booth and export, whatever their code."
}
_MARK = {MARK: "The version of this export format."}

CODEBOOK = {
    "trials": {
        **_LISTENER,
        "trial": "The pair's place in the listener's session or imported table, from 1.",
        "first": "The stimulus played first, if order_known is yes.",
        "second": "The other stimulus.",
        "choice": "Which was chosen: first, second or tie.",
        "winner": "The stimulus chosen. Empty for a tie.",
        "loser": "The stimulus not chosen. Empty for a tie.",
        "order_known": "yes, or no for imported answers that came without their playing order.",
        "response_seconds": "Seconds from the end of the last hearing to the choice.",
        "replays": "How often the listener asked to hear the pair again.",
        "audio_faults": "How often playback failed during the trial.",
        "answered_at": "When the choice was made: UTC, in ISO 8601.",
        "sitting": "The sitting in which it was made. See the table sittings.",
        "first_sha256": "The SHA-256 hash of the first stimulus's sound file.",
        "second_sha256": "The SHA-256 hash of the second stimulus's sound file.",
        "included": _INCLUDED["included"] + " Always no for a practice or catch trial.",
        **_MARK,
        **_IDENTIFIER,
        "attribute": "What was asked. Answers about different attributes must not be pooled.",
        "material": "The excerpt, where the study has several.",
        "grade": "From -3, much for the first, to 3, much for the second. Empty if not graded.",
        "block": "The block's place in the protocol, from 1. Imported answers have 1.",
        "kind": "test or repeat, which are analysed; or practice or catch, which never are.",
        "expected": "The right choice in a catch trial that has one.",
        "reference_sha256": "The SHA-256 hash of the reference's sound file, if there was one.",
    },
    "listeners": {
        **_LISTENER,
        "status": "finished, unfinished, declined or imported.",
        **_INCLUDED,
        "left_out_because": "The reason, if included is no.",
        "pairs_answered": "The number of pairs answered.",
        "pairs_planned": "The number of pairs in the listener's plan.",
        "protocol_version": "The version of the study that the listener met.",
        "sound_set": "Listeners with the same number heard the same sound files.",
        "seed": "The seed of the listener's plan, as text because spreadsheets round long numbers.",
        "source": "The file imported, or the study merged, that the listener came from.",
        "started_at": "When the first sitting began: UTC, in ISO 8601.",
        "consented_at": "When consent was given.",
        "finished_at": "When the last page was reached.",
        **_IDENTIFIER,
        **_MARK,
    },
    "questionnaires": {
        **_LISTENER,
        "questionnaire": "The name of the questionnaire's file.",
        "question": "The question's code.",
        "response": "The number or text typed, or the code of the option chosen. Empty if an "
        "optional question was passed over. A question that was not asked has no row.",
        "question_text": "The question as this listener saw it.",
        "response_label": "The option chosen, as this listener saw it.",
    },
    "sittings": {
        **_LISTENER,
        "sitting": "1, and one more each time the listening session was resumed.",
        "started_at": "When the sitting began: UTC, in ISO 8601.",
        "app_version": "The version of Acousmatic.",
        "audio": "The device, rig, sample rate and level, as JSON.",
    },
    "bayesmallows": {
        "assessor": "The listener's number in bayesmallows_key. Only included listeners are here.",
        "bottom_item": "The number of the stimulus not chosen. Ties are left out.",
        "top_item": "The number of the stimulus chosen.",
    },
    "bayesmallows_key": {
        "kind": "assessor or item; or attribute, where there are several.",
        "number": "Its number in the table bayesmallows, from 1.",
        "name": "The listener's code or the stimulus's name.",
        "table": "The table in which it has that number. Each attribute has one of its own.",
    },
    "conditions": {
        "aspect": "question or rig; also questionnaire wording or scoring rule, where listeners "
        "differ in it. Imported listeners are in no row.",
        "description": "The question's text, the rig, or what sets this one apart.",
        "listeners": "The number of listeners who gave answers under it.",
        "listeners_included": "How many of those the study's analysis uses.",
        "listener_codes": "Their codes, as a JSON list.",
    },
}
