"""A record becomes running text."""

from dirstat.core.record import as_sentences, record, record_choice, recording


def test_each_step_is_told_once_and_choices_as_alternatives():
    record("This is outside.")
    with recording() as steps:
        record("The centre was the median.")
        record_choice("The p-value came from", "{} simulated samples", 3199)
        record_choice("The p-value came from", "χ²")
        record_choice("The p-value came from", "{} simulated samples", 199)
        record_choice("The region came from", "{} replicates", 999)
        record_choice("The region came from", "{} replicates", 999)
        record("The centre was the median.")
    record("So is this.")
    assert as_sentences(steps) == (
        "The centre was the median. The p-value came from 199 to 3,199 simulated samples or χ², "
        "depending on the sample. The region came from 999 replicates."
    )
