"""Whether a word is still understood, found without holding the wording of any message."""


def is_known(word, complaint):
    """`complaint(word)` is the error of a job that cannot run in any case.

    An unknown word draws the same complaint as a misspelt one, up to any suggestion that follows.
    """
    misspelt = f"{word}987"
    before, named, after = complaint(misspelt).partition(misspelt)
    assert named, f"the complaint does not name {misspelt}: {before}"
    return not complaint(word).startswith(f"{before}{word}{after[:8]}")
